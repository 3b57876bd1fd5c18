/**
 * The streaming reverse proxy. Start at {@code Proxy}; a request then passes {@code
 * DownstreamConnection}, {@code ClientExchange} (the verdict), {@code Relay} and {@code
 * UpstreamConnection}.
 *
 * <p>Vert.x supplies the event loops and sockets. Netty's codecs handle TLS, the PROXY protocol,
 * HTTP/2 and HTTP/1 requests. Vert.x's HTTP layer is left out: it shows a connection only once its
 * first head is whole, too late for a cap or a header timeout, and it drops request trailers and
 * copies every body.
 *
 * <p>Both sides of a request live on one event loop, so nothing below {@code Proxy} takes a lock.
 */
package dev.levee.sidecar.proxy;
