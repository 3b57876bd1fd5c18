package dev.levee.cli.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.levee.fixture.TestData;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.jose4j.jwk.JsonWebKeySet;
import org.jose4j.jwk.RsaJsonWebKey;
import org.jose4j.jwk.RsaJwkGenerator;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.jwt.JwtClaims;
import org.jose4j.lang.JoseException;

/**
 * A broker that takes OAuth tokens from an issuer of its own, and denies all that is not granted.
 */
final class SecuredBroker implements AutoCloseable {
  private static final String SECURITY = "org.apache.kafka.common.security.";
  private static final String ALLOWED_URLS = "org.apache.kafka.sasl.oauthbearer.allowed.urls";

  final TestKafka kafka;
  final Admin admin;

  private final ShutdownStack parts = new ShutdownStack();
  private final RsaJsonWebKey key = RsaJwkGenerator.generateJwk(2048);
  private final String issuer;

  SecuredBroker() throws IOException, JoseException {
    key.setKeyId("only");
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/keys", call -> answer(call, 200, new JsonWebKeySet(key).toJson()));
    server.createContext("/token", this::issue);
    server.start();
    parts.onClose(() -> server.stop(0));
    issuer = "http://127.0.0.1:" + server.getAddress().getPort();
    System.setProperty(ALLOWED_URLS, issuer + "/keys");
    parts.onClose(() -> System.clearProperty(ALLOWED_URLS));

    String oauth = "listener.name.client.oauthbearer.sasl.";
    Map<String, String> broker = new HashMap<>();
    broker.put(
        "listener.security.protocol.map",
        "CLIENT:SASL_PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT");
    broker.put("authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer");
    broker.put("super.users", "User:admin;User:ANONYMOUS");
    broker.put("sasl.enabled.mechanisms", "PLAIN,OAUTHBEARER");
    broker.put(
        "listener.name.client.plain.sasl.jaas.config",
        SECURITY + "plain.PlainLoginModule required user_admin=admin user_subscriber=subscriber;");
    broker.put(oauth + "jaas.config", SECURITY + "oauthbearer.OAuthBearerLoginModule required;");
    broker.put(
        oauth + "server.callback.handler.class",
        SECURITY + "oauthbearer.OAuthBearerValidatorCallbackHandler");
    broker.put("sasl.oauthbearer.jwks.endpoint.url", issuer + "/keys");
    broker.put("sasl.oauthbearer.expected.audience", "kafka");
    broker.put("sasl.oauthbearer.expected.issuer", issuer);
    kafka = parts.start(() -> TestKafka.start(broker, passwordOf("admin")));
    admin = parts.start(() -> Admin.create(client("admin")));
  }

  /** Gives a token to any client whose secret is its id and {@code -s3cret}. */
  String tokenUrl() {
    return issuer + "/token";
  }

  /** The settings of {@code admin} or {@code subscriber}, who log in by password. */
  Map<String, Object> client(String user) {
    Map<String, Object> settings = new HashMap<>(passwordOf(user));
    settings.put("bootstrap.servers", kafka.bootstrap());
    return settings;
  }

  /** Grants each row of the table in the docs. */
  void grantAsDocumented(String service) throws Exception {
    List<AclBinding> acls = new ArrayList<>();
    for (String row : Files.readAllLines(TestData.project("docs/kafka.md"))) {
      if (row.matches("\\| (sidecar|detector|subscriber) \\|.*")) {
        String[] cells = row.replace("`", "").replace("SERVICE", service).split("\\s*\\|\\s*", -1);
        ResourcePattern resource =
            new ResourcePattern(
                ResourceType.fromString(constant(cells[2])),
                cells[3].replace("*", ""),
                cells[3].endsWith("*") ? PatternType.PREFIXED : PatternType.LITERAL);
        for (String operation : cells[4].split(", ", -1)) {
          acls.add(
              new AclBinding(
                  resource,
                  new AccessControlEntry(
                      "User:" + cells[1],
                      "*",
                      AclOperation.fromString(constant(operation)),
                      AclPermissionType.ALLOW)));
        }
      }
    }
    create(acls);
  }

  /** Overrules a granted right to write, and returns the rule for {@link #remove}. */
  AclBinding denyWrite(String user, String topic) throws Exception {
    AclBinding rule =
        new AclBinding(
            new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL),
            new AccessControlEntry(
                "User:" + user, "*", AclOperation.WRITE, AclPermissionType.DENY));
    create(List.of(rule));
    return rule;
  }

  void remove(AclBinding rule) throws Exception {
    admin.deleteAcls(List.of(rule.toFilter())).all().get();
    Wait.untilAsserted(
        () -> assertThat(admin.describeAcls(rule.toFilter()).values().get()).isEmpty());
  }

  private void create(List<AclBinding> acls) throws Exception {
    admin.createAcls(acls).all().get();
    Wait.untilAsserted(
        () ->
            assertThat(admin.describeAcls(AclBindingFilter.ANY).values().get()).containsAll(acls));
  }

  private static String constant(String camelCase) {
    return camelCase.replaceAll("(?<=[a-z])(?=[A-Z])", "_");
  }

  private static Map<String, String> passwordOf(String user) {
    return Map.of(
        "security.protocol", "SASL_PLAINTEXT",
        "sasl.mechanism", "PLAIN",
        "sasl.jaas.config",
            SECURITY
                + "plain.PlainLoginModule required username=%s password=%s;".formatted(user, user));
  }

  private void issue(HttpExchange call) throws IOException {
    String basic = call.getRequestHeaders().getFirst("Authorization").substring("Basic ".length());
    String[] login = new String(Base64.getDecoder().decode(basic), UTF_8).split(":", 2);
    if (!login[1].equals(login[0] + "-s3cret")) {
      answer(call, 401, "{\"error\": \"invalid_client\"}");
      return;
    }
    JwtClaims claims = new JwtClaims();
    claims.setIssuer(issuer);
    claims.setAudience("kafka");
    claims.setSubject(login[0]);
    claims.setIssuedAtToNow();
    claims.setExpirationTimeMinutesInTheFuture(60);
    JsonWebSignature token = new JsonWebSignature();
    token.setPayload(claims.toJson());
    token.setKey(key.getPrivateKey());
    token.setKeyIdHeaderValue(key.getKeyId());
    token.setAlgorithmHeaderValue("RS256");
    try {
      answer(call, 200, JsonObject.of("access_token", token.getCompactSerialization()).encode());
    } catch (JoseException e) {
      throw new IOException(e);
    }
  }

  private static void answer(HttpExchange call, int status, String json) throws IOException {
    byte[] body = json.getBytes(UTF_8);
    call.sendResponseHeaders(status, body.length);
    call.getResponseBody().write(body);
    call.close();
  }

  @Override
  public void close() {
    parts.close();
  }
}
