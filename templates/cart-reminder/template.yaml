description: Reminds someone of the cart that they left
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "Your tea is still in the cart"
  preheader: "We have kept it for you."
  inline_css: true

sms:
  body: "Your tea is still in the cart: {{ snippets.shop_url }}/cart/{{ event.cart }} Reply STOP to opt out."

push:
  title: "Your tea is still in the cart"
  body: "We have kept it for you."
  url: "{{ snippets.shop_url }}/cart/{{ event.cart }}"
