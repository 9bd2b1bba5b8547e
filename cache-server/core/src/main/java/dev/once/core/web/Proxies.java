package dev.once.core.web;

import com.google.common.net.InetAddresses;
import com.google.common.primitives.Ints;
import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import java.math.BigInteger;
import java.net.URL;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads {@code http_proxy}, {@code https_proxy}, {@code all_proxy} and {@code no_proxy}. */
public final class Proxies {
  public static final Proxies NONE = new Proxies(Map.of());

  private final Map<String, String> variables;

  public Proxies(Map<String, String> variables) {
    this.variables = variables;
  }

  public static boolean isVariable(String name) {
    return switch (name) {
      case "http_proxy", "https_proxy", "all_proxy", "no_proxy" -> true;
      case "HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY" -> true;
      default -> false;
    };
  }

  /** Empty if the connection is to be direct. */
  Optional<Address> forUrl(URL url) throws StoreException {
    Optional<String> variable =
        spelling(url.getProtocol() + "_proxy").or(() -> spelling("all_proxy"));
    if (variable.isEmpty() || isExempt(url)) {
      return Optional.empty();
    }
    String text = variables.getOrDefault(variable.get(), "").strip();
    Optional<Address> proxy =
        Address.parse(text.contains("://") ? text : "http://" + text, "http", "socks5", "socks5h");
    if (proxy.isEmpty()) {
      throw new StoreException(
          StoreException.Kind.PROXY,
          variable.get() + " must be http://[USER:PASSWORD@]HOST:PORT or socks5://HOST:PORT");
    }
    return proxy;
  }

  /** The name that is set, the one in lower case first. */
  private Optional<String> spelling(String name) {
    return Stream.of(name, name.toUpperCase(Locale.ROOT))
        .filter(spelt -> !variables.getOrDefault(spelt, "").isBlank())
        .findFirst();
  }

  private boolean isExempt(URL url) {
    String host = withoutBrackets(url.getHost().toLowerCase(Locale.ROOT));
    String port = ":" + (url.getPort() < 0 ? url.getDefaultPort() : url.getPort());
    return spelling("no_proxy").map(variables::get).stream()
        .flatMap(list -> Stream.of(list.toLowerCase(Locale.ROOT).split("[,\\s]+")))
        .map(rule -> rule.endsWith(port) ? rule.substring(0, rule.length() - port.length()) : rule)
        .anyMatch(rule -> covers(withoutBrackets(rule), host));
  }

  private static String withoutBrackets(String host) {
    return host.replace("[", "").replace("]", "");
  }

  private static boolean covers(String rule, String host) {
    if (rule.equals("*")) {
      return true;
    }
    if (InetAddresses.isInetAddress(host)) {
      return isInRange(InetAddresses.forString(host).getAddress(), rule);
    }
    String domain = rule.replaceFirst("^\\*?\\.", "");
    return !domain.isEmpty() && (host.equals(domain) || host.endsWith("." + domain));
  }

  /** The range is one address, or a block such as 10.0.0.0/8. */
  private static boolean isInRange(byte[] address, String range) {
    String[] parts = range.split("/", 2);
    if (!InetAddresses.isInetAddress(parts[0])) {
      return false;
    }
    byte[] base = InetAddresses.forString(parts[0]).getAddress();
    int bits = Byte.SIZE * address.length;
    Integer fixed = parts.length == 1 ? Integer.valueOf(bits) : Ints.tryParse(parts[1]);
    return fixed != null
        && fixed >= 0
        && base.length == address.length
        && new BigInteger(1, base).xor(new BigInteger(1, address)).bitLength() <= bits - fixed;
  }
}
