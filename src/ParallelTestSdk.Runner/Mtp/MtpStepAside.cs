using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The reasons not to shard that only the running application knows. Each says what to change.</summary>
internal static class MtpStepAside
{
    /// <summary>MTP's retry extension gives the application this in place of its own options.</summary>
    private const string RetriedByMtp = "internal-retry-pipename";

    /// <returns>Null if the run can be sharded.</returns>
    public static string? Why(MtpRequest request, MtpArguments arguments)
    {
        if (request.Options is not { } options)
        {
            return "this version of Microsoft.Testing.Platform is newer than this ParallelTestSdk knows; "
                + "update ParallelTestSdk";
        }

        if (request.Framework == MtpFramework.Other)
        {
            return $"the selection of {request.FrameworkName} is not known to be exact; "
                + "xUnit v3, MSTest, NUnit and TUnit can be sharded";
        }

        if (request.Debugged)
        {
            return "a debugger is attached";
        }

        if (arguments.Has(RetriedByMtp))
        {
            return "--retry-failed-tests restarts the whole application; use ParallelRetries";
        }

        if (options.FirstOrDefault(IsXunitReport) is { } report)
        {
            return $"xUnit writes --{report.Name} for one process only; "
                + "use --report-trx or another of the platform's reports";
        }

        if (request.Values("xunit-list") is not null)
        {
            return "--xunit-list runs no test";
        }

        if (request.Framework == MtpFramework.NUnit && request.Values("filter-uid") is not null)
        {
            return "NUnit cannot join --filter-uid with a share; use --filter";
        }

        // An option can be kept from the hosts only if it is on the command line.
        if (options.FirstOrDefault(option => MustNotReachHosts(option) && !arguments.Has(option.Name)) is { } hidden)
        {
            return $"every host would get --{hidden.Name} from testconfig.json, a response file or Main; "
                + "give it on the command line or in TestingPlatformCommandLineArguments";
        }

        return null;
    }

    private static bool StopsXunit(MtpOption option) =>
        option.Name == MtpArguments.XunitStopOption && !option.Values.Contains("off", StringComparer.OrdinalIgnoreCase);

    private static bool IsXunitReport(MtpOption option) =>
        option.Name.StartsWith("report-", StringComparison.Ordinal) && TestNames.IsXunit(option.Provider);

    /// <summary>Hosts get a filter and run settings of their own, in place of the user's.</summary>
    private static bool MustNotReachHosts(MtpOption option) =>
        MtpArguments.IsFrontOnly(option.Name) || option.Name is "filter" or "settings" || StopsXunit(option);
}
