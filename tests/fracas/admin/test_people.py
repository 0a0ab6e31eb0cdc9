import pytest
from django.test import Client

from fracas.kit.links import admin_url
from fracas.models.people import User
from tests import factories as make
from tests.support.pages import signed_in, words

pytestmark = pytest.mark.django_db

PASSWORD = "lantern sleeper 41"


def form(username="kim", role="planner", password="", again=None):
    passwords = {"new_password": password, "new_password_again": again or password}
    return {"username": username, "role": role, "is_active": "on", **passwords}


def test_an_administrator_sets_a_password_and_an_empty_one_keeps_it():
    client = signed_in()
    client.post(admin_url(User, "add"), form(password=PASSWORD))
    user = User.objects.get(username="kim")
    client.post(admin_url(User, "change", user.pk), form(role="engineer"))
    user.refresh_from_db()
    assert (user.role, user.check_password(PASSWORD)) == ("engineer", True)
    assert user.password not in client.get(admin_url(User, "history", user.pk)).text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (form(password=PASSWORD, again="another"), "The two passwords differ."),
        (form(password="1234"), "too short"),
        (form(role="supplier"), "A supplier needs an organisation."),
    ],
)
def test_a_bad_user_is_refused_with_the_cause(data, cause):
    assert cause in words(signed_in().post(admin_url(User, "add"), data))


def test_an_administrator_cannot_lock_themselves_out():
    client = signed_in()
    response = client.post(admin_url(User, "change", client.user.pk), form("admin", "viewer"))
    assert "You cannot take away your own access." in words(response)
    assert User.objects.get().role == "admin"


def test_anyone_changes_their_own_password():
    client = signed_in("operator")
    new = {"old_password": make.PASSWORD, "new_password1": PASSWORD, "new_password2": PASSWORD}
    assert client.post("/admin/password_change/", new, follow=True).status_code == 200
    assert User.objects.get().check_password(PASSWORD)


def test_a_new_password_ends_a_lock_out(settings):
    settings.AXES_FAILURE_LIMIT = 1
    user = make.user("planner")

    def sign_in(password):
        return Client().post("/admin/login/", {"username": user.username, "password": password})

    sign_in("a guess")
    assert sign_in(make.PASSWORD).status_code == 429
    signed_in().post(admin_url(User, "change", user.pk), form(user.username, password=PASSWORD))
    assert sign_in(PASSWORD).status_code == 302


def test_the_form_explains_the_roles_and_warns_of_a_user_who_cannot_sign_in():
    client = signed_in()
    assert "Reports failures, reads meters" in words(client.get(admin_url(User, "add")))
    assert "kim has no password" in words(client.post(admin_url(User, "add"), form(), follow=True))
