export function templateFiles(name, { kind = "transactional", greeting = "Hello there", manifest = "" } = {}) {
  return {
    [`templates/${name}/template.yaml`]: `# Owned by the growth team
kind: ${kind}
email:
  from: "Shop <shop@example.com>"
  subject: "News for you"
${manifest}`,
    [`templates/${name}/email.mjml`]: `<mjml>
  <mj-body>
    <mj-section>
      <mj-column>
        <mj-text color="#123456">${greeting}</mj-text>
      </mj-column>
    </mj-section>
  </mj-body>
</mjml>
`,
    [`templates/${name}/samples/default.json`]: JSON.stringify({ customer: { first_name: "Sam", plan: "pro" } }),
  };
}

export const BY_NAME = "Hello {{ customer.first_name }}";

export const EVERY_CHANNEL = `sms:
  body: "${BY_NAME}"
push:
  title: "${BY_NAME}"
in_app:
  body: "${BY_NAME}"
webhook:
  body: { greeting: "${BY_NAME}" }
`;
