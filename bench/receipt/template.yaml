kind: transactional
email:
  from: "Paper & Ink <receipts@example.com>"
  subject: "Thank you, {{ customer.first_name | capitalize }}: receipt {{ trigger.number }}"
