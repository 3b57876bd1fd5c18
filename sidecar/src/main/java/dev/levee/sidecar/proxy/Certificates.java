package dev.levee.sidecar.proxy;

import dev.levee.core.config.TlsConfig;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.ClientSSLOptions;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** A certificate chain and its key, as PEM, known to belong together. */
record Certificates(Buffer chain, Buffer key, SSLContext context) {
  private static final List<String> PROTOCOLS = List.of("h2", "http/1.1");
  private static final int MAX_FILE_BYTES = 4 << 20;

  /** Blocks. Throws an {@link IllegalStateException} whose message is for the user. */
  static Certificates read(Vertx vertx, TlsConfig tls) {
    return load(vertx, tls, contents(tls.cert()), contents(tls.key()));
  }

  /** Like {@link #read}, but cheap if the files have not changed. */
  Certificates reread(Vertx vertx, TlsConfig tls) {
    Buffer nextChain = contents(tls.cert());
    Buffer nextKey = contents(tls.key());
    return nextChain.equals(chain) && nextKey.equals(key)
        ? this
        : load(vertx, tls, nextChain, nextKey);
  }

  /** How to verify an https app: by the authorities in a file, or else by the JVM's. Blocks. */
  static ClientSSLOptions trust(Vertx vertx, @Nullable Path authorities) {
    ClientSSLOptions options = new ClientSSLOptions().setHostnameVerificationAlgorithm("HTTPS");
    if (authorities == null) {
      return options;
    }
    PemTrustOptions trust = new PemTrustOptions().addCertValue(contents(authorities));
    try {
      trust.loadKeyStore(vertx);
    } catch (Exception e) {
      throw new IllegalStateException(authorities + " holds no certificate; give a PEM file", e);
    }
    return options.setTrustOptions(trust);
  }

  /** The server's end of one connection. */
  SSLEngine newEngine() {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setEnabledProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    // A client that offers neither protocol is served HTTP/1 all the same.
    engine.setHandshakeApplicationProtocolSelector(
        (unused, offered) -> PROTOCOLS.stream().filter(offered::contains).findFirst().orElse(""));
    return engine;
  }

  /** A renewal writes two files. Read between the two, they load well and fail every handshake. */
  private static Certificates load(Vertx vertx, TlsConfig tls, Buffer chain, Buffer key) {
    boolean paired;
    SSLContext context;
    try {
      PemKeyCertOptions pem = new PemKeyCertOptions().setCertValue(chain).setKeyValue(key);
      context = SSLContext.getInstance("TLS");
      context.init(pem.getKeyManagerFactory(vertx).getKeyManagers(), new TrustManager[0], null);
      KeyStore store = pem.loadKeyStore(vertx);
      String alias = store.aliases().nextElement();
      paired =
          paired(
              (PrivateKey)
                  store.getKey(
                      alias, io.vertx.core.net.impl.KeyStoreHelper.DUMMY_PASSWORD.toCharArray()),
              (X509Certificate) store.getCertificate(alias));
    } catch (Exception e) {
      throw new IllegalStateException(
          "cannot use "
              + tls.cert()
              + " with "
              + tls.key()
              + "; give a PEM certificate and its RSA or EC key, unencrypted",
          e);
    }
    if (!paired) {
      throw new IllegalStateException(
          tls.key() + " is not the key of " + tls.cert() + "; give the pair that belongs together");
    }
    return new Certificates(chain, key, context);
  }

  private static boolean paired(PrivateKey key, X509Certificate certificate)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "SHA256withRSA");
    signature.initSign(key);
    byte[] proof = signature.sign();
    try {
      signature.initVerify(certificate.getPublicKey());
      return signature.verify(proof);
    } catch (InvalidKeyException | SignatureException otherKindOrSize) {
      return false;
    }
  }

  private static Buffer contents(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return Buffer.buffer(in.readNBytes(MAX_FILE_BYTES));
    } catch (IOException e) {
      throw new IllegalStateException(
          "cannot read " + file + "; check that it exists and that this user may read it", e);
    }
  }

  @Override
  public String toString() {
    return "Certificates";
  }
}
