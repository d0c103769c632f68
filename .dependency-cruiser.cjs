/** What each folder of shared/ may import, besides itself and packages. */
const mayImport = {
  client: [],
  liquid: [],
  core: [],
  message: ["core", "liquid"],
  audience: ["core", "liquid"],
  channels: ["core"],
  store: ["core"],
  config: ["core", "liquid", "channels"],
  pipeline: ["core", "liquid", "config", "message", "audience", "channels", "store"],
};

/** The subjects of shared/pipeline and shared/store, highest first. Each may import only those below it. */
const subjects = [
  "ingest",
  "rehearsal",
  "results",
  "campaigns",
  "worker",
  "upkeep",
  "sends",
  "render",
  "consent",
  "people",
  "access",
  "runtime",
];

module.exports = {
  forbidden: [
    ...subjects.slice(1).map((subject, place) => ({
      name: `${subject}-imports-one-way`,
      severity: "error",
      from: { path: `^shared/(pipeline|store)/${subject}/` },
      to: { path: `^shared/(pipeline|store)/(${subjects.slice(0, place + 1).join("|")})/` },
    })),
    {
      name: "pipeline-has-only-subjects",
      severity: "error",
      from: {},
      to: { path: "^shared/pipeline/", pathNot: `^shared/pipeline/(${subjects.join("|")})/` },
    },
    ...Object.entries(mayImport).map(([layer, allowed]) => ({
      name: `${layer}-imports-one-way`,
      severity: "error",
      from: { path: `^shared/${layer}/` },
      to: { path: "^(shared|services)/", pathNot: `^shared/(${[layer, ...allowed].join("|")})/` },
    })),
    {
      name: "liquid-does-no-io",
      severity: "error",
      from: { path: "^shared/liquid/" },
      to: { dependencyTypes: ["core"], pathNot: "^(node:)?(crypto|buffer|zlib|module)$" },
    },
    {
      name: "services-reach-the-store-through-the-pipeline",
      severity: "error",
      from: { path: "^services/" },
      to: { path: "^shared/store/" },
    },
    {
      name: "the-api-has-one-door",
      severity: "error",
      from: { path: "^services/(cli|worker)/" },
      to: { path: "^services/api/", pathNot: "^services/api/index.ts$" },
    },
    {
      name: "studio-uses-the-public-api",
      severity: "error",
      from: { path: "^services/studio/" },
      to: { path: "^(shared|services)/", pathNot: "^services/studio/", dependencyTypesNot: ["type-only"] },
    },
  ],
  options: { doNotFollow: { path: "node_modules" }, tsPreCompilationDeps: true },
};
