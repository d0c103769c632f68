const RECEIPT_BODY = `<mjml>
  <mj-body>
    <mj-section>
      <mj-column>
        <mj-text>Thank you, {{ customer.first_name }}.</mj-text>
        {% assign total = 0 %}
        {% for line in trigger.lines %}
          {% assign total = line.price | times: line.count | plus: total %}
          <mj-text>{{ line.count }} x {{ line.title }}</mj-text>
        {% endfor %}
        <mj-text>Total: {{ total }}</mj-text>
      </mj-column>
    </mj-section>
  </mj-body>
</mjml>
`;

/** Three people, of whom the second has no first name. */
export const PEOPLE = {
  "people.csv": "Email,First Name\nada@example.com,Ada\nbo@example.com,\ncy@example.com,Cy & Co\n",
  "fixed.csv": "Email,First Name\nada@example.com,Ada\nbo@example.com,Bo\ncy@example.com,Cy & Co\n",
};

export const RECEIPT = {
  ...PEOPLE,
  "templates/receipt/template.yaml": `kind: transactional
email:
  from: "Bookshop <till@example.com>"
  subject: "{{ customer.first_name }}, here is receipt {{ trigger.number }}"
`,
  "templates/receipt/email.mjml": RECEIPT_BODY,
  "order.json": JSON.stringify({
    number: "R-7",
    lines: [
      { title: "Atlas", count: 3, price: 10.1 },
      { title: "Pens <blue>", count: 1, price: 0.25 },
    ],
  }),
};

/** With no MJML, it is quick to compile. */
export const NOTE = {
  ...PEOPLE,
  "templates/note/template.yaml": `kind: transactional
email:
  from: desk@example.com
  subject: "For {{ customer.first_name }}"
`,
  "templates/note/email.html": "<p>Hello {{ customer.first_name }}</p>\n",
  "templates/note/samples/default.json": JSON.stringify({ customer: { first_name: "Sam" } }),
};

export const crowd = (size: number): string =>
  ["email,first_name", ...Array.from({ length: size }, (_, n) => `p${n}@example.com,P${n}`)].join("\n");
