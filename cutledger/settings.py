"""Django's settings. What a factory sets comes from the environment; what a planner sets is the `Policy`."""

import os

from backoffice import theme
from cutledger import environment

DEBUG = False
SECRET_KEY = environment.secret_key()
ALLOWED_HOSTS = environment.hosts()
DATABASES = {"default": environment.database()}
BROKER_URL = environment.broker_url()
TIME_ZONE = environment.time_zone()
WORKER_MEMORY_MB = environment.whole_number("CUTLEDGER_WORKER_MEMORY_MB", 4096)
API_REQUESTS_PER_MINUTE = environment.whole_number("CUTLEDGER_REQUESTS_PER_MINUTE", 60_000)
WEBHOOK_HOSTS = environment.webhook_hosts()

# Behind a TLS proxy, all of this follows from its address. SECURE_PROXY_SSL_HEADER stays unset, because Django would
# believe that header from anyone: waitress reads it instead, from TRUSTED_PROXY alone.
PUBLIC_URL = environment.public_url()
TRUSTED_PROXY = environment.trusted_proxy()
SECURE_REDIRECT_EXEMPT = [r"^healthz(/details)?$", r"^metrics$"]
if PUBLIC_URL:
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
    CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "backoffice",
    "unfold",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular_sidecar",
    "cutledger",
    "eventlog",
    "inventory",
    "optimizer",
    "planning",
    "webhooks",
    "api",
]

MIDDLEWARE = [
    "cutledger.middleware.log_requests",
    "cutledger.middleware.redirect_whole_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "api.keys.keep_encoded_slashes",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "api.shortcut.call_endpoints",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
]

# What the scheduler calls, each in a thread of its own, and the seconds between calls.
SCHEDULED_TASKS = {
    "optimizer.jobs.sweep": 3,
    "optimizer.jobs.forget_old": 3600,
    "planning.proposals.nightly.tick": 2,
    "planning.commands.clock.tick": 3,
    "webhooks.delivery.tick": 0.5,
    "api.idempotency.forget_old": 3600,
    "planning.commands.outcomes.fail_plans_without_job": 10,
    "planning.commands.replans.finish_replans": 10,
}

ROOT_URLCONF = "cutledger.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_TZ = True
USE_I18N = False
FORMAT_MODULE_PATH = "backoffice.formats"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

# Served straight from the installed packages, so there is no collectstatic step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

LOGIN_REDIRECT_URL = "/admin/"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"} for name in ("MinimumLength", "CommonPassword")
]

UNFOLD = theme.UNFOLD
# A page of order lines, or a choice among many orders, has more than Django's 1,000.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

REST_FRAMEWORK = {"UNAUTHENTICATED_USER": None}

# A person at a terminal is shown only what is wrong, as text. Anything else is taken to be a log collector.
_level, _format = ("warning", "text") if os.isatty(2) else ("info", "json")
LOGGING_CONFIG = "cutledger.logs.configure"
LOGGING = {
    "level": environment.choice("CUTLEDGER_LOG_LEVEL", ("debug", "info", "warning", "error"), _level),
    "format": environment.choice("CUTLEDGER_LOG_FORMAT", ("json", "text"), _format),
    "secrets": [SECRET_KEY, *environment.passwords()],
}
