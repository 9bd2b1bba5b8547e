package dev.once.endtoend.harness;

/** Makes an authority, and certificates that it signs for 127.0.0.1. */
public final class Certificates {
  private Certificates() {}

  /** Leaves AUTHORITY.pem, and NAME.pem and NAME.key for each name. */
  public static void make(Machine machine, String authority, String... names) {
    String request =
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=%1$s -keyout %1$s.key -out %1$s.pem";
    machine.succeed(request.formatted(authority));
    for (String name : names) {
      machine.succeed(
          request.formatted(name)
              + " -CA %1$s.pem -CAkey %1$s.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
                  .formatted(authority));
    }
  }
}
