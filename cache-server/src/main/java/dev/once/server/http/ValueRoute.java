package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.store.Store;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.budget.Job;
import dev.once.server.budget.Lane;
import dev.once.server.budget.Spool;
import dev.once.server.budget.Spools;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import org.apache.commons.io.function.IOConsumer;

/**
 * Opaque values under their paths, as Gradle and most other build tools keep them on a web server.
 */
public class ValueRoute implements HttpAdmission.GuardedRoute {
  static final String METHODS = "GET, HEAD, PUT, DELETE";

  private final BiFunction<Caller, Job, Store> stores;
  private final Spools spools;

  public ValueRoute(BiFunction<Caller, Job, Store> stores, Spools spools) {
    this.stores = stores;
    this.spools = spools;
  }

  /** Paths that have the same name hold the same value. */
  String nameOf(String path) {
    return path;
  }

  /** For a method that is none of {@link #METHODS}. */
  void serveOther(Exchange exchange, Caller caller) throws IOException {
    refuseMethod(exchange, METHODS);
  }

  static void refuseMethod(Exchange exchange, String allowed) {
    exchange.setHeader(HttpHeaderNames.ALLOW, allowed);
    exchange.answer(HttpResponseStatus.METHOD_NOT_ALLOWED);
  }

  @Override
  public final Lane laneFor(Exchange exchange) {
    return exchange.method().equals(HttpMethod.PUT) || exchange.method().equals(HttpMethod.DELETE)
        ? Lane.WRITE
        : Lane.READ;
  }

  @Override
  public final void serve(Exchange exchange, Caller caller) throws IOException {
    switch (exchange.method().name()) {
      case "GET", "HEAD" -> find(exchange, caller, download -> send(exchange, download));
      case "PUT" -> {
        caller.require(TokenRole.WRITE);
        put(exchange, stores.apply(caller, exchange.job()));
      }
      case "DELETE" -> {
        stores.apply(caller, exchange.job()).remove(List.of(keyOf(exchange)));
        exchange.answer(HttpResponseStatus.OK);
      }
      default -> serveOther(exchange, caller);
    }
  }

  private Key keyOf(Exchange exchange) {
    return Key.of(Sha256.of(nameOf(exchange.path()).getBytes(UTF_8)));
  }

  final void find(Exchange exchange, Caller caller, IOConsumer<Download> onHit) throws IOException {
    try {
      Optional<Download> found = stores.apply(caller, exchange.job()).get(List.of(keyOf(exchange)));
      if (found.isPresent()) {
        exchange.onEnd(found.get()::close);
        onHit.accept(found.get());
        return;
      }
    } catch (InvalidContentException damaged) {
      // Damage in the first chunk is a plain miss.
    }
    exchange.answer(HttpResponseStatus.NOT_FOUND);
  }

  private static void send(Exchange exchange, Download download) throws IOException {
    Entry entry = download.entry();
    Iterator<ChunkId> chunks = Entries.chunks(entry).iterator();
    exchange.answer(
        HttpResponseStatus.OK,
        "application/octet-stream",
        Entries.size(entry),
        () -> Chunks.unpack(chunks.next(), download.nextChunk(), download));
  }

  private void put(Exchange exchange, Store store) throws IOException {
    Optional<Long> size = exchange.bodyLength();
    if (size.orElse(0L) > spools.maxSize()) {
      exchange.answer(
          HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
          "the limit is " + ByteSize.format(spools.maxSize()));
      return;
    }
    Spool spool =
        size.isPresent()
            ? spools.open(exchange.job(), size.get(), 0)
            : spools.openUnsized(exchange.job());
    exchange.onEnd(spool::close);
    exchange.readBody(
        spool::write,
        () -> {
          spool.storeIn(store, keyOf(exchange));
          exchange.answer(HttpResponseStatus.OK);
        });
  }
}
