description: A sale with a code and up to three products, in English and French
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "{{ customer.first_name }}, the new harvest is {{ trigger.percent_off }}% off"
  preheader: "Use {{ trigger.code }} by {{ trigger.ends_at | date: '%B %-d' }}."
  inline_css: true

sms:
  body: >-
    Juniper & Pine: {{ customer.first_name }}, take {{ trigger.percent_off }}% off the new harvest with
    {{ trigger.code }}. {{ snippets.shop_url }}/sale Reply STOP to opt out.

push:
  title: "{{ trigger.percent_off }}% off the new harvest"
  body: "Use {{ trigger.code }} by {{ trigger.ends_at | date: '%B %-d' }}."
  url: "{{ snippets.shop_url }}/sale?code={{ trigger.code }}"

locales:
  fr:
    email:
      subject: "{{ customer.first_name }}, {{ trigger.percent_off }} % de remise sur la nouvelle récolte"
      preheader: "Avec le code {{ trigger.code }}, jusqu’au {{ trigger.ends_at | date: '%d/%m' }}."
    sms:
      body: >-
        Juniper & Pine : {{ customer.first_name }}, {{ trigger.percent_off }} % de remise avec le code
        {{ trigger.code }}. {{ snippets.shop_url }}/sale Répondez STOP pour ne plus recevoir de SMS.
    push:
      title: "{{ trigger.percent_off }} % de remise sur la nouvelle récolte"
      body: "Avec le code {{ trigger.code }}, jusqu’au {{ trigger.ends_at | date: '%d/%m' }}."
