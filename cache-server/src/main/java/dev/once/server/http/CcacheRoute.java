package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.server.auth.Caller;
import dev.once.server.auth.Grant;
import dev.once.server.budget.Job;
import dev.once.server.budget.Lane;
import dev.once.server.budget.Spool;
import dev.once.server.budget.Spools;
import dev.once.server.store.Chunks;
import dev.once.server.store.Download;
import dev.once.server.store.Entries;
import dev.once.server.store.InvalidContentException;
import dev.once.server.store.Key;
import dev.once.server.store.Sha256;
import dev.once.server.store.Store;
import dev.once.server.text.ByteSize;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.regex.Pattern;

/** ccache's HTTP storage. A key is whatever follows the prefix, so every layout works. */
public final class CcacheRoute implements Doorman.GuardedRoute {
  public static final String PREFIX = "/ccache/";

  /**
   * The layout "subdirs" is "flat" with a slash after two characters. Without it they share
   * results.
   */
  private static final Pattern SUBDIRECTORY = Pattern.compile("(?<=/\\w\\w)/(?=\\w{31}$)");

  private final BiFunction<Caller, Job, Store> stores;
  private final Spools spools;

  public CcacheRoute(BiFunction<Caller, Job, Store> stores, Spools spools) {
    this.stores = stores;
    this.spools = spools;
  }

  @Override
  public Lane laneFor(Exchange exchange) {
    return exchange.method().equals(HttpMethod.PUT) || exchange.method().equals(HttpMethod.DELETE)
        ? Lane.WRITE
        : Lane.READ;
  }

  @Override
  public void serve(Exchange exchange, Caller caller) throws IOException {
    Store store = stores.apply(caller, exchange.job());
    Key key =
        Key.of(Sha256.of(SUBDIRECTORY.matcher(exchange.path()).replaceFirst("").getBytes(UTF_8)));
    switch (exchange.method().name()) {
      case "GET", "HEAD" -> get(exchange, store, key);
      case "PUT" -> {
        caller.require(Grant.WRITE);
        put(exchange, store, key);
      }
      case "DELETE" -> {
        store.remove(List.of(key));
        exchange.answer(HttpResponseStatus.OK);
      }
      default -> {
        exchange.setHeader(HttpHeaderNames.ALLOW, "GET, HEAD, PUT, DELETE");
        exchange.answer(HttpResponseStatus.METHOD_NOT_ALLOWED);
      }
    }
  }

  private static void get(Exchange exchange, Store store, Key key) throws IOException {
    try {
      Optional<Download> found = store.get(List.of(key));
      if (found.isPresent()) {
        send(exchange, found.get());
        return;
      }
    } catch (InvalidContentException damaged) {
      // Damage in the first chunk is a plain miss.
    }
    exchange.answer(HttpResponseStatus.NOT_FOUND);
  }

  private static void send(Exchange exchange, Download download) throws IOException {
    exchange.onEnd(download::close);
    Entry entry = download.entry();
    Iterator<ChunkId> chunks = Entries.chunks(entry).iterator();
    exchange.answer(
        HttpResponseStatus.OK,
        "application/octet-stream",
        Entries.size(entry),
        () -> Chunks.unpack(chunks.next(), download.nextChunk(), download));
  }

  private void put(Exchange exchange, Store store, Key key) throws IOException {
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
          spool.storeIn(store, key);
          exchange.answer(HttpResponseStatus.OK);
        });
  }
}
