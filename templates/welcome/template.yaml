description: Greets someone who has just signed up
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "Welcome, {{ customer.first_name }}. The kettle is on"
  preheader: "Three ways to a better cup, and free delivery on your first order."
  inline_css: true

sms:
  body: "Welcome to Juniper & Pine, {{ customer.first_name }}! Your first order ships free: {{ snippets.shop_url }} Reply STOP to opt out."

push:
  title: "Welcome, {{ customer.first_name }}"
  body: "The kettle is on, and your first order ships free."
  url: "{{ snippets.shop_url }}/start"
