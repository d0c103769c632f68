description: Wishes someone a happy birthday
kind: marketing

email:
  from: "Juniper & Pine <hello@example.com>"
  layout: base
  subject: "Happy birthday, {{ customer.first_name }}"
  preheader: "There is a tin of tea with your name on it."
  inline_css: true
