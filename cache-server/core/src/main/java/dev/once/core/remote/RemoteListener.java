package dev.once.core.remote;

import java.io.IOException;

/** Hears how a remote fares. */
public interface RemoteListener {
  void failed(String url, IOException cause);

  /** It answers again, after an outage. */
  default void recovered() {}
}
