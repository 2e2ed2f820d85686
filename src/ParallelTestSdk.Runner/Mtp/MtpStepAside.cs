using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The reasons not to shard that only the running application knows. Each says what to change.</summary>
internal static class MtpStepAside
{
    /// <summary>MTP's retry extension gives the application this in place of its own options.</summary>
    private const string RetriedByMtp = "internal-retry-pipename";

    private static readonly string[] StopEarly = ["maximum-failed-tests", "fail-fast"];

    /// <summary>Options that hosts must not get as the user gave them, and that no host can be made to unlearn.</summary>
    private static readonly string[] Replaced = ["filter", "settings"];

    public static string? Why(MtpRequest request, MtpArguments arguments)
    {
        if (request.Options is not { } options)
        {
            return "this version of Microsoft.Testing.Platform is newer than this ParallelTestSdk knows; update ParallelTestSdk";
        }

        string? Find(Func<MtpOption, bool> which) =>
            options.FirstOrDefault(which) is { } option ? $"--{option.Name}" : null;
        bool StopsEarly(MtpOption option) =>
            StopEarly.Contains(option.Name)
            || (option.Name == "stop-on-fail" && !option.Values.Contains("off", StringComparer.OrdinalIgnoreCase));
        bool IsXunitReport(MtpOption option) =>
            option.Name.StartsWith("report-", StringComparison.Ordinal) && TestNames.IsXunit(option.Provider);
        bool IsHidden(MtpOption option) =>
            (MtpArguments.IsFrontOnly(option.Name) || Replaced.Contains(option.Name)) && !arguments.Has(option.Name);

        return request.Framework == MtpFramework.Other
                ? $"the selection of {request.FrameworkName} is not known to be exact; xUnit v3, MSTest, NUnit and TUnit can be sharded"
            : request.Debugged ? "a debugger is attached"
            : Find(StopsEarly) is { } stop ? $"{stop} counts the failures of one process; use ParallelFailFast"
            : arguments.Has(RetriedByMtp) ? "--retry-failed-tests restarts the whole application; use ParallelRetries"
            : Find(IsXunitReport) is { } report
                ? $"xUnit writes {report} for one process only; use --report-trx or another of the platform's reports"
            : Find(option => option.Name == "xunit-list") is { } list ? $"{list} runs no test"
            : request.Framework == MtpFramework.NUnit && request.Values("filter-uid") is not null
                ? "NUnit cannot join --filter-uid with a share; use --filter"
            : Find(IsHidden) is { } hidden
                ? $"every host would get {hidden} from testconfig.json, a response file or Main; give it on the command line or in TestingPlatformCommandLineArguments"
            : null;
    }
}
