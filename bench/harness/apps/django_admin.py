"""Django's admin, as `startproject` makes it, with Chromium."""

from .common import SCANNERS, STALE_TRIES, Form, expect, guess, hostile, patiently
from .programs import program
from .site import OLD_PASSWORD, PASSWORD, Story

SETTINGS = """
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
"""
STAFF = "ann bob cy dee eve fay gus hal".split()
LOGIN = "/admin/login/?next=/admin/"


def sign_in(*passwords):
    yield "open", "/admin/"
    for password in passwords:
        yield from [("fill", "#id_username", "ann"), ("fill", "#id_password", password), ("submit", "#id_password")]
    yield "see", "Site administration"


def editor(visitor):
    """Chromium mistypes twice, signs in and edits"""
    steps = [*sign_in("a-typo", "another-typo", PASSWORD)]
    for number in range(12):
        steps += [("open", "/admin/auth/group/add/"), ("fill", "#id_name", f"team {number}"), ("submit", "#id_name")]
    visitor.browse(*steps, ("see", "was added successfully"), ("open", "/admin/auth/user/"), ("see", "8 users"))


def expired_tab(visitor):
    """A tab whose session ran out makes 22 calls, each redirected to the login"""
    pages = [f"/admin/auth/user/{number}/{view}/" for number in range(1, 7) for view in ("change", "history", "password")]
    pages += ["/admin/jsi18n/", "/admin/autocomplete/", "/admin/auth/user/", "/admin/auth/group/"]
    visitor.browse(*sign_in(PASSWORD), ("forget", "sessionid"), ("fetch", *pages), *sign_in(PASSWORD))


def office(visitor):
    """Eight people at one address sign in, each after a typo"""
    for name in STAFF:
        form = Form(visitor, LOGIN)
        patiently(lambda: form.submit(username=name, password=f"a-typo-of-{name}"))
        expect(patiently(lambda: form.submit(username=name, password=PASSWORD)).status == 302, f"{name} to get in")


def stale_script(visitor):
    """A script repeats an old password on the login form"""
    for _ in range(STALE_TRIES):
        answer = patiently(lambda: Form(visitor, LOGIN).submit(username="bob", password=OLD_PASSWORD))
        expect(answer.status == 200, "the form to come back")


def form_guesser(visitor):
    """A guesser on the login form"""
    form = Form(visitor, LOGIN)
    guess(lambda password: form.submit(username="ann", password=password))


def sprayer(visitor):
    """A guesser tries one password on many accounts"""
    form = Form(visitor, LOGIN)
    guess(lambda name: form.submit(username=name, password="Winter2026"))


def decoy_guesser(visitor):
    """A guesser puts a fixed password before each guess; Django reads the last"""
    form = Form(visitor, LOGIN)
    guess(lambda password: form.submit(("password", "always-the-same"), username="ann", password=password))


def padded_guesser(visitor):
    """A guesser puts 100 KB of padding before the password"""
    form = Form(visitor, LOGIN)
    guess(lambda password: form.submit(padding="x" * 100_000, username="ann", password=password))


class DjangoAdmin:
    name = "django"
    stories = [
        *map(Story, (editor, expired_tab, office, stale_script)),
        *hostile(form_guesser, sprayer, decoy_guesser, padded_guesser),
        *SCANNERS,
    ]

    def __init__(self, stack):
        self.port = stack.port()
        django = program("django-admin")
        stack.run(django, "startproject", "intranet")
        with (stack.folder / "intranet/intranet/settings.py").open("a") as settings:
            settings.write(SETTINGS)
        variables = {"PYTHONPATH": str(stack.folder / "intranet"), "DJANGO_SETTINGS_MODULE": "intranet.settings"}
        stack.run(django, "migrate", **variables)
        users = f"from django.contrib.auth.models import User\nfor name in {STAFF}: User.objects.create_superuser(name, password='{PASSWORD}')"
        stack.run(django, "shell", "-c", users, **variables)
        # With DEBUG off, only --insecure makes this server send the admin's styles and scripts.
        server = stack.start("django", django, "runserver", "--noreload", "--insecure", f"127.0.0.1:{self.port}", **variables)
        server.await_port(self.port)
