package dev.levee.sidecar.proxy;

import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Server;
import io.grpc.ServerInterceptors;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.testing.integration.AbstractInteropTest;
import io.grpc.testing.integration.TestServiceImpl;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** gRPC's interoperability cases, with the proxy between grpc-java's test client and server. */
class GrpcInteropTest extends ProxyRig {
  @TestFactory
  Stream<DynamicTest> passes() throws IOException {
    ScheduledExecutorService timers = Executors.newSingleThreadScheduledExecutor();
    closing(timers::shutdownNow);
    Server app =
        NettyServerBuilder.forAddress(new InetSocketAddress(LOOPBACK, 0))
            .maxInboundMessageSize(AbstractInteropTest.MAX_MESSAGE_SIZE)
            .addService(
                ServerInterceptors.intercept(
                    new TestServiceImpl(timers), TestServiceImpl.interceptors()))
            .build()
            .start();
    closing(app::shutdownNow);
    start(local(app.getPort()), null);

    return Stream.of(
        interop("empty_unary", Client::emptyUnary),
        interop("large_unary", Client::largeUnary),
        interop("client_compressed_unary", client -> client.clientCompressedUnary(false)),
        interop("server_compressed_unary", Client::serverCompressedUnary),
        interop("client_streaming", Client::clientStreaming),
        interop("client_compressed_streaming", client -> client.clientCompressedStreaming(false)),
        interop("server_streaming", Client::serverStreaming),
        interop("server_compressed_streaming", Client::serverCompressedStreaming),
        interop("ping_pong", Client::pingPong),
        interop("empty_stream", Client::emptyStream),
        interop("full_duplex", Client::fullDuplexCallShouldSucceed),
        interop("half_duplex", Client::halfDuplexCallShouldSucceed),
        interop("custom_metadata", Client::customMetadata),
        interop("status_code_and_message", Client::statusCodeAndMessage),
        interop("special_status_message", Client::specialStatusMessage),
        interop("unimplemented_method", Client::unimplementedMethod),
        interop("unimplemented_service", Client::unimplementedService),
        interop("cancel_after_begin", Client::cancelAfterBegin),
        interop("cancel_after_first_response", Client::cancelAfterFirstResponse),
        interop("timeout_on_sleeping_server", Client::timeoutOnSleepingServer),
        interop("very_large_request", Client::veryLargeRequest),
        interop("very_large_response", Client::veryLargeResponse));
  }

  private DynamicTest interop(String name, ThrowingConsumer<Client> test) {
    return dynamicTest(
        name,
        () -> {
          Client client = new Client(proxy.port());
          client.setUp();
          try {
            test.accept(client);
          } finally {
            client.tearDown();
          }
        });
  }

  private static final class Client extends AbstractInteropTest {
    private final int port;

    Client(int port) {
      this.port = port;
    }

    @Override
    protected ManagedChannelBuilder<?> createChannelBuilder() {
      return Grpc.newChannelBuilderForAddress(
              "127.0.0.1", port, InsecureChannelCredentials.create())
          .maxInboundMessageSize(MAX_MESSAGE_SIZE);
    }

    @Override
    protected boolean metricsExpected() {
      return false;
    }

    @Override
    protected int operationTimeoutMillis() {
      return Plug.PATIENCE_MILLIS;
    }
  }
}
