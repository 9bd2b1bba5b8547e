package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.proto.v1.ChunkId;
import dev.once.server.auth.Caller;
import dev.once.server.auth.Grant;
import dev.once.server.store.Chunks;
import dev.once.server.store.Download;
import dev.once.server.store.Entries;
import dev.once.server.store.InvalidContentException;
import dev.once.server.store.Key;
import dev.once.server.store.Sha256;
import dev.once.server.store.Spool;
import dev.once.server.store.Spools;
import dev.once.server.store.Store;
import dev.once.server.text.ByteSize;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;

/** ccache's HTTP storage. A key is whatever follows the prefix, so every layout works. */
public final class CcacheRoute implements Doorman.GuardedRoute {
  public static final String PREFIX = "/ccache/";

  /**
   * The layout "subdirs" is "flat" with a slash after two characters. Without it they share
   * results.
   */
  private static final Pattern SUBDIRECTORY = Pattern.compile("(?<=/\\w\\w)/(?=\\w{31}$)");

  private final Function<Caller, Store> stores;
  private final Spools spools;

  public CcacheRoute(Function<Caller, Store> stores, Spools spools) {
    this.stores = stores;
    this.spools = spools;
  }

  @Override
  public void serve(Exchange exchange, Caller caller) throws IOException {
    Store store = stores.apply(caller);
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
      if (store.read(List.of(key), download -> send(exchange, download)).isPresent()) {
        return;
      }
    } catch (InvalidContentException damaged) {
      if (exchange.hasBegun()) {
        throw damaged;
      }
    }
    exchange.answer(HttpResponseStatus.NOT_FOUND);
  }

  /**
   * The first chunk is verified before the status is sent, so that damage there is a plain miss.
   */
  private static boolean send(Exchange exchange, Download download) throws IOException {
    List<ChunkId> chunks =
        exchange.method().equals(HttpMethod.HEAD) ? List.of() : Entries.chunks(download.entry());
    byte[] first =
        chunks.isEmpty() ? new byte[0] : Chunks.unpack(chunks.get(0), download.nextChunk());
    exchange.begin(
        HttpResponseStatus.OK, "application/octet-stream", Entries.size(download.entry()));
    for (int index = 0; index < chunks.size(); index++) {
      exchange.write(index == 0 ? first : Chunks.unpack(chunks.get(index), download.nextChunk()));
    }
    return true;
  }

  private void put(Exchange exchange, Store store, Key key) throws IOException {
    long size = exchange.bodyLength().orElse(spools.maxSize());
    if (size > spools.maxSize()) {
      exchange.answer(
          HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
          "the limit is " + ByteSize.format(spools.maxSize()));
      return;
    }
    try (Spool spool = spools.open(size, 0)) {
      exchange.readBody(spool::write);
      spool.storeIn(store, key);
    }
    exchange.answer(HttpResponseStatus.OK);
  }
}
