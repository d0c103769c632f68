/** A project that can send one email to each of two people. */
export const NOTICE = {
  "templates/notice/template.yaml": "kind: transactional\nemail: { from: town@example.org, subject: Water is off }",
  "templates/notice/email.txt": "Until noon.",
  "street.csv": "email\nnoor@example.org\npia@example.org\n",
};
export const SEND = ["send", "notice", "--to", "street.csv"];
