# Try: levee openapi examples/openapi/shop.yaml --config examples/21-openapi.yaml
openapi: 3.1.0
info: { title: Shop, version: "1.0" }
servers:
  - url: https://shop.example.com/v1
paths:
  /health:
    get:
      responses:
        "200": { description: The service is up. }
  /login:
    post:
      responses:
        "204":
          description: Signed in.  # The cookie is set here.
  /items/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: string } }
    get:
      responses:
        "200":
          description: The item.
        "404":
          $ref: "#/components/responses/NotFound"
components:
  responses:
    NotFound:
      description: There is no such thing.
