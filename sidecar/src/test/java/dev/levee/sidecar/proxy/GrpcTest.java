package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** grpc-java on both sides. */
class GrpcTest extends ProxyRig {
  private static final Metadata.Key<String> DETAIL =
      Metadata.Key.of("detail", Metadata.ASCII_STRING_MARSHALLER);
  private static final MethodDescriptor<String, String> ECHO = method("shop/Echo");

  private Server app;
  private ManagedChannel channel;

  @BeforeEach
  void connect() throws IOException {
    app =
        NettyServerBuilder.forAddress(
                new InetSocketAddress(LOOPBACK, 0), InsecureServerCredentials.create())
            .addService(
                ServerServiceDefinition.builder("shop")
                    .addMethod(ECHO, ServerCalls.asyncBidiStreamingCall(Echo::new))
                    .build())
            .build()
            .start();
    start(local(app.getPort()), null);
    channel =
        NettyChannelBuilder.forAddress(new InetSocketAddress(LOOPBACK, proxy.port()))
            .usePlaintext()
            .build();
    closing(channel::shutdownNow);
    closing(app::shutdownNow);
  }

  @Test
  void carriesCallsOfAnySize() {
    for (String message : List.of("hello", "x".repeat(1 << 20), "")) {
      assertThat(ClientCalls.blockingUnaryCall(call(ECHO), message)).isEqualTo(message);
    }
  }

  @Test
  void carriesTheAppsStatusAndTrailers() {
    assertThatThrownBy(() -> ClientCalls.blockingUnaryCall(call(ECHO), "fail"))
        .isInstanceOfSatisfying(
            StatusRuntimeException.class,
            e -> {
              assertThat(e.getStatus().getCode()).isEqualTo(Status.Code.NOT_FOUND);
              assertThat(e.getTrailers().get(DETAIL)).isEqualTo("no such track");
            });
  }

  @Test
  void streamsBothWaysAtOnce() throws InterruptedException {
    Heard heard = new Heard();
    StreamObserver<String> say = ClientCalls.asyncBidiStreamingCall(call(ECHO), heard);
    for (String message : List.of("one", "two")) {
      say.onNext(message);
      assertThat(heard.next()).isEqualTo(message);
    }
    say.onCompleted();
    assertThat(heard.next()).isEqualTo("OK");
  }

  @Test
  void refusesWithResourceExhausted() {
    assertThatThrownBy(() -> ClientCalls.blockingUnaryCall(call(method("refused/Echo")), "hi"))
        .hasMessage("RESOURCE_EXHAUSTED: rate_limit_exceeded");
  }

  @Test
  void saysUnavailableIfTheAppGoesAway() throws InterruptedException {
    Heard heard = new Heard();
    ClientCalls.asyncBidiStreamingCall(call(ECHO), heard).onNext("one");
    assertThat(heard.next()).isEqualTo("one");
    app.shutdownNow().awaitTermination();

    assertThat(heard.next()).isEqualTo("UNAVAILABLE");
    assertThatThrownBy(() -> ClientCalls.blockingUnaryCall(call(ECHO), "hi"))
        .hasMessage("UNAVAILABLE: upstream_unreachable");
  }

  private ClientCall<String, String> call(MethodDescriptor<String, String> method) {
    return channel.newCall(method, CallOptions.DEFAULT);
  }

  private static MethodDescriptor<String, String> method(String name) {
    return MethodDescriptor.newBuilder(new Text(), new Text())
        .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
        .setFullMethodName(name)
        .build();
  }

  private static final class Text implements MethodDescriptor.Marshaller<String> {
    @Override
    public InputStream stream(String text) {
      return new ByteArrayInputStream(text.getBytes(UTF_8));
    }

    @Override
    public String parse(InputStream in) {
      try {
        return new String(in.readAllBytes(), UTF_8);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static final class Echo implements StreamObserver<String> {
    private final StreamObserver<String> client;
    private boolean failed;

    Echo(StreamObserver<String> client) {
      this.client = client;
    }

    @Override
    public void onNext(String message) {
      failed = message.equals("fail");
      if (failed) {
        Metadata trailers = new Metadata();
        trailers.put(DETAIL, "no such track");
        client.onError(Status.NOT_FOUND.asException(trailers));
      } else {
        client.onNext(message);
      }
    }

    @Override
    public void onError(Throwable cancelled) {}

    @Override
    public void onCompleted() {
      if (!failed) {
        client.onCompleted();
      }
    }
  }

  /** Each message, and then the status. */
  private static final class Heard implements StreamObserver<String> {
    private final BlockingQueue<String> heard = new LinkedBlockingQueue<>();

    String next() throws InterruptedException {
      return heard.take();
    }

    @Override
    public void onNext(String message) {
      heard.add(message);
    }

    @Override
    public void onError(Throwable failure) {
      heard.add(Status.fromThrowable(failure).getCode().name());
    }

    @Override
    public void onCompleted() {
      heard.add("OK");
    }
  }
}
