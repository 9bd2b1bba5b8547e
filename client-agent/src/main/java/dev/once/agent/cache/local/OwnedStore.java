package dev.once.agent.cache.local;

import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreEvents;
import dev.once.core.store.StoreFormat;
import dev.once.core.store.StoreGroup;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The store as the agent that holds the directory's lock has it. RocksDB admits one process, so
 * other agents are served over gRPC. That is slow to start and seldom needed, so it waits until one
 * of them connects to a plain "doorbell" socket.
 */
final class OwnedStore implements ClearableStore {
  static final String DOORBELL = "doorbell.sock";
  static final String SERVICE = "store.sock";

  private static final StoreGroup STORES = new StoreGroup();

  private final RocksStore store;
  private final Path directory;
  private @Nullable ServerSocketChannel doorbell;
  private @Nullable GuestService guests;

  OwnedStore(Path directory, long maxSize, StoreEvents events) throws IOException {
    this.directory = directory;
    StoreFormat.discardIfGarbled(directory.resolve("store"));
    store = STORES.open(directory.resolve("store"), maxSize, events);
    try {
      Files.deleteIfExists(directory.resolve(DOORBELL));
      ServerSocketChannel bell = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
      doorbell = bell;
      bell.bind(UnixDomainSocketAddress.of(directory.resolve(DOORBELL)));
      if (!Threads.tryStart(Threads.named("doorbell").newThread(() -> answer(bell)))) {
        closeDoorbell();
      }
    } catch (IOException e) {
      // Some file systems have no sockets. This agent still
      // works, and others compile uncached.
      closeDoorbell();
    }
  }

  private void answer(ServerSocketChannel bell) {
    while (bell.isOpen()) {
      try (SocketChannel guest = bell.accept()) {
        admitGuests();
        guest.write(ByteBuffer.allocate(1));
      } catch (IOException e) {
        // The guest hears nothing, and rings again later.
      }
    }
  }

  private synchronized void admitGuests() throws IOException {
    if (guests == null) {
      guests = new GuestService(directory.resolve(SERVICE), store);
    }
  }

  @Override
  public Store store() {
    return store;
  }

  @Override
  public void setMaxSize(long bytes) {
    store.setMaxSize(bytes);
  }

  @Override
  public void clear() throws IOException {
    store.clear();
  }

  @Override
  public synchronized void close() {
    closeDoorbell();
    if (guests != null) {
      guests.close();
    }
    store.close();
  }

  private void closeDoorbell() {
    try {
      if (doorbell != null) {
        doorbell.close();
      }
    } catch (IOException e) {
      // Nothing was written to it, so nothing is lost.
    }
  }
}
