from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from cutledger import error_pages
from cutledger.monitoring import views as monitoring

handler400 = error_pages.bad_request
handler500 = error_pages.server_error

urlpatterns = [
    path("", RedirectView.as_view(url="/admin/")),
    path("healthz", monitoring.health),
    path("healthz/details", monitoring.health_details),
    path("metrics", monitoring.metrics),
    path("admin/", include("backoffice.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", include("api.urls")),
]
