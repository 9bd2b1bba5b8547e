package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.xml.XmlEscapers;
import dev.once.core.store.Entries;
import dev.once.core.store.Store;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.budget.Job;
import dev.once.server.budget.Spools;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.util.function.BiFunction;

/**
 * The part of WebDAV that sccache uses. It makes sure of a value's folders before it stores the
 * value. The store has no folders, so each one is said to exist, and to be empty.
 */
public final class SccacheRoute extends ValueRoute {
  /** Of a PROPFIND's body. sccache's has about a hundred bytes. */
  private static final int MAX_QUESTION = 16 << 10;

  /** sccache insists on a time, and makes no use of it. */
  private static final String PROPERTIES =
      """
      <?xml version="1.0" encoding="utf-8"?>
      <D:multistatus xmlns:D="DAV:"><D:response><D:href>%s</D:href><D:propstat><D:prop>\
      <D:getlastmodified>Thu, 01 Jan 1970 00:00:00 GMT</D:getlastmodified>%s</D:prop>\
      <D:status>HTTP/1.1 200 OK</D:status></D:propstat></D:response></D:multistatus>
      """;

  private static final String OF_FOLDER = "<D:resourcetype><D:collection/></D:resourcetype>";
  private static final String OF_VALUE =
      "<D:resourcetype/><D:getcontentlength>%s</D:getcontentlength>";

  public SccacheRoute(BiFunction<Caller, Job, Store> stores, Spools spools) {
    super(stores, spools);
  }

  @Override
  void serveOther(Exchange exchange, Caller caller) throws IOException {
    switch (exchange.method().name()) {
      case "PROPFIND" -> {
        // An answer to an unread body would close the connection, once for each upload.
        if (exchange.bodyLength().orElse(Long.MAX_VALUE) <= MAX_QUESTION) {
          exchange.readBody(ignored -> {}, () -> describe(exchange, caller));
        } else {
          describe(exchange, caller);
        }
      }
      case "MKCOL" -> {
        caller.require(TokenRole.WRITE);
        exchange.answer(HttpResponseStatus.CREATED);
      }
      default -> refuseMethod(exchange, METHODS + ", PROPFIND, MKCOL");
    }
  }

  private void describe(Exchange exchange, Caller caller) throws IOException {
    if (exchange.path().endsWith("/")) {
      answerWith(exchange, OF_FOLDER);
    } else {
      find(
          exchange,
          caller,
          value -> answerWith(exchange, OF_VALUE.formatted(Entries.size(value.entry()))));
    }
  }

  private static void answerWith(Exchange exchange, String properties) {
    String path = XmlEscapers.xmlContentEscaper().escape(exchange.path());
    exchange.answer(
        HttpResponseStatus.MULTI_STATUS,
        "application/xml; charset=utf-8",
        PROPERTIES.formatted(path, properties).getBytes(UTF_8));
  }
}
