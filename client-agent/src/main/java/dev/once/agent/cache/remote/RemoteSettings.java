package dev.once.agent.cache.remote;

import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.RawText;
import dev.once.server.client.Credentials;
import dev.once.server.store.Area;
import dev.once.server.wire.Secrets;
import dev.once.server.wire.Tls;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The settings that say how servers are reached. Calls with equal ones share connections. */
public record RemoteSettings(List<String> urls, Credentials credentials, Duration patience) {
  public static RemoteSettings of(Settings settings) {
    Tls tls =
        new Tls(
            path(settings, Setting.TLS_CERT),
            path(settings, Setting.TLS_KEY),
            path(settings, Setting.TLS_CA));
    return new RemoteSettings(
        settings.get(Setting.REMOTE),
        new Credentials(settings.get(Setting.TOKEN), settings.get(Setting.NAMESPACE), tls),
        settings.get(Setting.REMOTE_TIMEOUT));
  }

  /** Of the first address, of which there must be one. */
  public String scheme() {
    return urls.get(0).substring(0, urls.get(0).indexOf(':'));
  }

  private static Optional<Path> path(Settings settings, Setting<String> setting) {
    return Optional.of(settings.get(setting))
        .filter(raw -> !raw.isEmpty())
        .map(raw -> Path.of(RawText.toUnicode(raw)));
  }

  /**
   * Where the local store keeps what a server has in a namespace or a scope, so that it cannot
   * reach a build with other credentials.
   */
  public Area restrictedArea() {
    return new Area(
        "",
        credentials.namespace(),
        credentials.token().isEmpty() ? "" : Secrets.idOf(credentials.token()));
  }
}
