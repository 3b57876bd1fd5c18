"""A release's public names, one a line, each after its kind."""

import json
import re

from .stack import call


def commands(stack, build, path=()):
    text = stack.run(build.levee, *path, "--help")
    options, _, rest = text.partition("\nCommands:\n")
    for flags in re.findall(r"(?m)^ {2,6}((?:-\w, )?--[\w-]+|-\w\b)", options):
        for flag in flags.split(", "):
            yield " ".join(["flag levee", *path, flag])
    for name in re.findall(r"(?m)^  ([a-z]+) ", rest.partition("\n\n")[0]):
        yield " ".join(["command levee", *path, name])
        yield from commands(stack, build, (*path, name))


def config_keys(build):
    """Each key's path. A shared definition is listed once, under the first path that reaches it."""
    schema = json.loads((build.tree / "docs/levee.schema.json").read_text())
    seen = set()

    def walk(node, path):
        if "$ref" in node and node["$ref"] not in seen:
            seen.add(node["$ref"])
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for form in [*node.get("anyOf", []), *filter(None, [node.get("items")])]:
            yield from walk(form, path)
        for value in node.get("enum", []):
            yield f"value {'.'.join(path)} {value}"
        for name, child in node.get("properties", {}).items():
            yield "key " + ".".join([*path, name])
            yield from walk(child, [*path, name])
        if isinstance(node.get("additionalProperties"), dict):
            yield from walk(node["additionalProperties"], [*path, "*"])

    yield from walk(schema, [])
    for code in re.findall(r"`([a-z_]+)`", " ".join(re.findall(r"(?m)^\| \d{3} \|([^|]+)", read(build, "docs/responses.md")))):
        yield "code " + code
    for name in re.findall(r"(?m)^(\w+):", read(build, "core/src/main/resources/dev/levee/core/scenario/scenarios.yaml")):
        yield "scenario " + name


def event_fields(build):
    for file in build.tree.glob("docs/schemas/*.json"):
        for name in json.loads(file.read_text())["properties"]["data"]["properties"]:
            yield f"field {file.stem} {name}"


def routes(up):
    for role, port in (("sidecar", up.admin), ("detector", up.console)):
        for path in ("/", "/healthz", "/readyz", "/metrics", "/openapi.yaml"):
            if call(port, path).status == 200:
                yield f"route {role} GET {path}"
    for path, body in re.findall(r"(?m)^  (/api/\S+):\n((?:(?:    .*)?\n)+)", call(up.console, "/openapi.yaml").body):
        for method in re.findall(r"(?m)^    (get|post|put|patch|delete):", body):
            yield f"route detector {method.upper()} {path}"


def metrics(up):
    """Each series that is Levee's own, with the names of its labels."""
    for role, port in (("sidecar", up.admin), ("detector", up.console)):
        for name, labels in re.findall(r"(?m)^(levee_\w+)\{(.*)\}", call(port, "/metrics").body):
            yield " ".join(["metric", role, name, *sorted(re.findall(r'(\w+)="', labels))])


def read(build, path):
    return (build.tree / path).read_text()


def of(stack, build, up, refusal):
    headers = ("header " + name.lower() for name in refusal.headers if name.lower() not in ("date", "content-length"))
    return sorted({*commands(stack, build), *config_keys(build), *event_fields(build), *routes(up), *metrics(up), *headers})
