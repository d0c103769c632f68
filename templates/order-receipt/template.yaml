description: Confirms an order, with its items and total
kind: transactional

email:
  from: "Juniper & Pine <orders@example.com>"
  reply_to: help@example.com
  layout: base
  subject: "{{ customer.first_name }}, order {{ trigger.order_id }} is confirmed"
  preheader: "We will write again when it ships."
  inline_css: true

sms:
  body: "Juniper & Pine: order {{ trigger.order_id }} is confirmed. Follow it at {{ snippets.shop_url }}/orders/{{ trigger.order_id | url_encode }}"

push:
  title: "Order {{ trigger.order_id }} is confirmed"
  body: "Thank you, {{ customer.first_name }}. We are packing it now."
  url: "{{ snippets.shop_url }}/orders/{{ trigger.order_id }}"
  data:
    order_id: "{{ trigger.order_id }}"
