description: Lists the teas that have come back, from a digest
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "{% if journey.events.size > 1 %}{{ journey.events.size }} teas are{% else %}A tea is{% endif %} back in stock"
  preheader: "You asked us to tell you."
  inline_css: true

sms:
  body: "Back in stock at Juniper & Pine: {{ journey.events | map: 'name' | join: ', ' | truncate: 60 }} {{ snippets.shop_url }} Reply STOP to opt out."

push:
  title: "Back in stock"
  body: "{{ journey.events | map: 'name' | join: ', ' | truncate: 120 }}"
  url: "{{ snippets.shop_url }}"
