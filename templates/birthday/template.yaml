description: Wishes someone a happy birthday
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "Happy birthday, {{ customer.first_name }}"
  preheader: "There is a tin of tea with your name on it."
  inline_css: true

sms:
  body: "Happy birthday, {{ customer.first_name }}! A tin is on us: {{ snippets.shop_url }}/birthday Reply STOP to opt out."

push:
  title: "Happy birthday, {{ customer.first_name }}"
  body: "There is a tin of tea with your name on it."
  url: "{{ snippets.shop_url }}/birthday"
