package dev.once.core.client;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.net.InetAddresses;
import dev.once.core.remote.Address;
import dev.once.core.store.Key;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.Member;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The addresses that a client was given, and the members of their cluster. A member is used only
 * once it has answered, so a client that can reach just a load balancer never waits for one.
 */
final class KnownServers implements AutoCloseable {
  private static final long REFRESH_NANOS = TimeUnit.SECONDS.toNanos(5);

  /**
   * A single server seldom becomes a cluster, and a thousand agents would ask it 200 times a
   * second.
   */
  private static final long SINGLE_REFRESH_NANOS = TimeUnit.MINUTES.toNanos(5);

  private static final int MAX_MEMBERS = 1000;

  /** Java also reads fewer than four numbers as an address. */
  private static final Pattern LOCAL_NAME = Pattern.compile("(?i)(.*\\.)?localhost\\.?|[\\d.]+");

  private record Known(Placement placement, Map<String, Endpoint> byUrl) {}

  private final Function<String, Endpoint> connect;
  private final Map<String, Endpoint> seeds = new LinkedHashMap<>();
  private final AtomicLong lastRefresh = new AtomicLong(System.nanoTime() - REFRESH_NANOS);
  private volatile Known known = new Known(new Placement(List.of(), 1), Map.of());
  private volatile boolean single;
  private volatile Optional<DescribeResponse> description = Optional.empty();
  private boolean closed;

  KnownServers(List<String> urls, Function<String, Endpoint> connect) {
    this.connect = connect;
    urls.forEach(url -> seeds.computeIfAbsent(url, connect));
  }

  /** The given addresses first. */
  List<Endpoint> all() {
    return Stream.concat(seeds.values().stream(), known.byUrl().values().stream())
        .distinct()
        .toList();
  }

  /** The owners of a key among the servers that pass; or else the first that passes, if any. */
  List<Endpoint> serversFor(Key key, Predicate<Endpoint> usable) {
    Known now = known;
    if (now.byUrl().isEmpty()) {
      return firstOf(seeds.values(), usable);
    }
    List<Endpoint> owners =
        now
            .placement()
            .rank(key)
            .owners(
                member ->
                    Optional.ofNullable(now.byUrl().get(member.getUrl()))
                        .filter(usable)
                        .isPresent())
            .stream()
            .map(member -> requireNonNull(now.byUrl().get(member.getUrl())))
            .toList();
    return owners.isEmpty() ? firstOf(all(), usable) : owners;
  }

  private static List<Endpoint> firstOf(Collection<Endpoint> servers, Predicate<Endpoint> usable) {
    for (Endpoint server : servers) {
      if (usable.test(server)) {
        return List.of(server);
      }
    }
    return List.of();
  }

  /** Now and then asks a server that has just answered for the members, in the background. */
  void refreshFrom(Endpoint server) {
    long last = lastRefresh.get();
    if (System.nanoTime() - last >= (single ? SINGLE_REFRESH_NANOS : REFRESH_NANOS)
        && lastRefresh.compareAndSet(last, System.nanoTime())) {
      Background.PROBES.schedule(Duration.ZERO, () -> refresh(server));
    }
  }

  private void refresh(Endpoint server) {
    try {
      describe(server);
    } catch (IOException e) {
      // The list that there is will do until the next time.
    }
  }

  DescribeResponse describe(Endpoint server) throws IOException {
    DescribeResponse answer = server.store().describe();
    description = Optional.of(answer);
    adopt(server.url(), answer);
    return answer;
  }

  Optional<DescribeResponse> description() {
    return description;
  }

  private synchronized void adopt(String source, DescribeResponse answer) {
    if (closed || answer.getMembersCount() > MAX_MEMBERS) {
      return;
    }
    single = answer.getMembersCount() == 0;
    Map<String, Endpoint> before = known.byUrl();
    Map<String, Endpoint> byUrl = new LinkedHashMap<>();
    for (Member member : answer.getMembersList()) {
      if (mayFollow(source, member.getUrl())) {
        byUrl.computeIfAbsent(
            member.getUrl(),
            url ->
                Optional.ofNullable(seeds.getOrDefault(url, before.get(url)))
                    .orElseGet(() -> connect.apply(url).untried()));
      }
    }
    known = new Known(new Placement(answer.getMembersList(), answer.getReplicas()), byUrl);
    before.values().stream()
        .filter(old -> !byUrl.containsKey(old.url()) && !seeds.containsKey(old.url()))
        .forEach(Endpoint::retire);
  }

  /** A server can lead a client neither out of TLS nor to the client's own loopback. */
  static boolean mayFollow(String source, String url) {
    Address from = Address.parseServer(source, "grpc", "grpcs").orElseThrow();
    return Address.parseServer(url, from.scheme())
        .filter(
            to ->
                to.toString().equals(url)
                    && (isThisMachine(from.host()) || !isThisMachine(to.host())))
        .isPresent();
  }

  /** By its spelling alone. Where a name leads is up to whoever runs the DNS. */
  private static boolean isThisMachine(String host) {
    String literal = CharMatcher.anyOf("[]").trimFrom(host);
    if (!InetAddresses.isInetAddress(literal)) {
      return LOCAL_NAME.matcher(host).matches();
    }
    InetAddress address = InetAddresses.forString(literal);
    return address.isLoopbackAddress() || address.isAnyLocalAddress();
  }

  @Override
  public synchronized void close() {
    closed = true;
    all().forEach(Endpoint::close);
  }
}
