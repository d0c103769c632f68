// Apart from the checks, so that a schema need not import them.
export { ALERT_KINDS } from "../../../store/results/alerts.js";
