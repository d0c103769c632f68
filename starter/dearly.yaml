# Every setting is optional. Secrets belong in .env, and are named here as ${NAME}.

# For people who have no zone or language of their own.
timezone: UTC
locale: en

# For phone numbers that lack a country code.
# default_country: US

# Email needs only SMTP_URL. A channel that has no provider delivers to the local outbox.
# providers:
#   texts:
#     type: twilio
#     account_sid: ${TWILIO_ACCOUNT_SID}
#     auth_token: ${TWILIO_AUTH_TOKEN}
#     from: "+12025550100"
