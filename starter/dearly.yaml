# Every setting is optional. Secrets belong in .env, and are named here as ${NAME}.

# For people who have no zone or language of their own.
timezone: UTC
locale: en

# For phone numbers that lack a country code.
# default_country: US

# Pauses a marketing send or campaign before its provider bans the account.
brake: { bounces: 8%, complaints: 0.3% }

# Who hears of failures, bounces and stalls, besides the log and the studio.
# alerts: { email: [ops@example.com] }

# Email needs only SMTP_URL. A channel that has no provider delivers to the local outbox.
# providers:
#   texts:
#     type: twilio
#     account_sid: ${TWILIO_ACCOUNT_SID}
#     auth_token: ${TWILIO_AUTH_TOKEN}
#     from: "+12025550100"
