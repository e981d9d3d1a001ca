"""Django's pages for users and groups, cut down to what matters here."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth
from django.contrib.auth.models import Group, Permission, User
from django.db.models import QuerySet, Value
from django.db.models.functions import Concat
from django.http import HttpRequest
from unfold.admin import ModelAdmin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from backoffice.access.roles import PLANNER


class OurPermissions(ModelAdmin):
    """Offers only the permissions that some page asks for. Django makes four for every table."""

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.related_model is Permission:
            named = Permission.objects.alias(full=Concat("content_type__app_label", Value("."), "codename"))
            options["queryset"] = named.filter(full__in=PLANNER).select_related("content_type")
        return super().formfield_for_manytomany(db_field, request, **options)


class UserAdmin(auth.UserAdmin, OurPermissions):
    form, add_form, change_password_form = UserChangeForm, UserCreationForm, AdminPasswordChangeForm
    add_fieldsets = ((None, {"fields": ("username", "password1", "password2", "groups")}),)
    filter_horizontal = ("user_permissions",)
    readonly_fields = ("last_login", "date_joined")
    list_display = ("username", "roles", "is_active", "last_login")

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).prefetch_related("groups")

    def roles(self, user: User) -> str:
        return "Administrator" if user.is_superuser else ", ".join(group.name for group in user.groups.all())

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "groups":
            options |= {
                "widget": UnfoldAdminCheckboxSelectMultipleWidget,
                "help_text": "A viewer reads. An operator also reports runs. A planner also edits, plans and approves.",
            }
        return super().formfield_for_manytomany(db_field, request, **options)

    def save_model(self, request: HttpRequest, user: User, form: Any, change: bool) -> None:
        user.is_staff |= not change  # a user exists only to sign in here
        super().save_model(request, user, form, change)


class GroupAdmin(auth.GroupAdmin, OurPermissions):
    pass


def register() -> None:
    admin.site.unregister([User, Group])
    admin.site.register(User, UserAdmin)
    admin.site.register(Group, GroupAdmin)
