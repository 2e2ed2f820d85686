using System.Runtime.InteropServices;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// Keeps SIGTERM from the .NET 10 SDK, whose handler exits with 0. Correcting the code in an exit handler is not
/// enough: when the main thread ends at the same time, the SDK can set its 0 after the exit handlers have run.
/// </summary>
internal static class Termination
{
    private static PosixSignalRegistration? registration;

    /// <summary>Holds until the process ends. Only the signal handlers that are registered later still run.</summary>
    public static void ExitWith(int code) =>
        LazyInitializer.EnsureInitialized(ref registration, () =>
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Environment.Exit(code))
        );
}
