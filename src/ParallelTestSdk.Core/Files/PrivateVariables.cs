namespace ParallelTestSdk.Core.Files;

/// <summary>
/// The environment variables through which our own processes talk. The startup hook links this file, and removes each
/// variable as it reads it, so that what the tests start does not inherit it.
/// </summary>
internal static class PrivateVariables
{
    public const string Prefix = "PARALLEL_TEST_SDK_";

    /// <summary>For the startup hook in VSTest's own host: the run's folder.</summary>
    public const string RunFolder = Prefix + "RUN";

    /// <summary>For a worker's host: the coordinator's process id.</summary>
    public const string Coordinator = Prefix + "PARENT";

    /// <summary>For a worker's host: the startup hooks that the processes which tests start should get.</summary>
    public const string UserHooks = Prefix + "USER_HOOKS";

    /// <summary>For a host: the path of its journal.</summary>
    public const string Journal = Prefix + "JOURNAL";

    /// <summary>For an MTP host: the start of the names of its job, results and journal.</summary>
    public const string MtpHostFiles = Prefix + "HOST";

    /// <summary>For a host that is to list NUnit's tests and exit: the file with the request.</summary>
    public const string NUnitRequest = Prefix + "EXPLORE";

    /// <summary>For a host: the call count for tiered compilation is ours, and the tests must not inherit it.</summary>
    public const string Tiering = Prefix + "TIERING";

    /// <summary>For a host under <c>--diag</c>: the path of its log.</summary>
    public const string DiagnosticLog = Prefix + "DIAG";

    /// <summary>
    /// Starts the name of a variable that is meant for the hosts, while it passes through the coordinator.
    /// </summary>
    public const string HeldPrefix = Prefix + "HELD_";
}
