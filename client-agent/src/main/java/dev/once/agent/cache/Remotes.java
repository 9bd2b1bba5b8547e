package dev.once.agent.cache;

import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.remote.once.OnceRemote;

/** The kinds of remote, by the scheme of their addresses. Nothing else names one. */
final class Remotes {
  private Remotes() {}

  static Remote open(RemoteSettings settings, Remote.Listener listener) {
    return switch (settings.scheme()) {
      case "grpc", "grpcs" -> new OnceRemote(settings, listener);
      default ->
          throw new IllegalArgumentException("no remote has the scheme " + settings.scheme());
    };
  }
}
