description: Lists the teas that have come back, from a digest
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "{% if journey.events.size > 1 %}{{ journey.events.size }} teas are{% else %}A tea is{% endif %} back in stock"
  preheader: "You asked us to tell you."
  inline_css: true
