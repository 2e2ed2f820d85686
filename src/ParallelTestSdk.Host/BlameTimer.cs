using System.Collections;
using System.Reflection;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host;

/// <summary>
/// In VSTest's data collector process: restarts the timer of <c>--blame-hang</c>. The only messages that do so are a
/// test's start and end, and a made-up test would reach every collector and Blame's sequence file. So this calls a
/// private method, which Blame has had for as long as it has had the timer.
/// </summary>
internal static class BlameTimer
{
    private const BindingFlags AnyMember =
        BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    private const string ManagerType =
        "Microsoft.VisualStudio.TestPlatform.Common.DataCollector.DataCollectionManager, "
        + "Microsoft.VisualStudio.TestPlatform.Common";

    private const string BlameType = "Microsoft.TestPlatform.Extensions.BlameDataCollector.BlameCollector";

    public static void FollowRun()
    {
        if (Environment.GetEnvironmentVariable(PrivateVariables.RunFolder) is { Length: > 0 } runFolder)
        {
            var folder = new RunFolder(runFolder);
            ActivityWatch.Start(folder, () => TryRestart(folder));
        }
    }

    /// <summary>VSTest creates its collectors before it starts a host, so they are there by the first signal.</summary>
    private static bool TryRestart(RunFolder folder)
    {
        if (FindBlame() is not { } blame)
        {
            return false;
        }

        if (blame.GetType().GetMethod("ResetInactivityTimer", AnyMember, Type.EmptyTypes) is not { } restart)
        {
            using var console = folder.OpenConsole();
            console.WriteLine(
                "ParallelTestSdk: this SDK's Blame collector has no ResetInactivityTimer, "
                    + "so --blame-hang counts hooks and waits too; update ParallelTestSdk"
            );
            return false;
        }

        restart.Invoke(blame, parameters: null);
        return true;
    }

    private static object? FindBlame()
    {
        var manager = Type.GetType(ManagerType)?.GetProperty("Instance", AnyMember)?.GetValue(obj: null);
        if (ValueOf(manager, "RunDataCollectors") is not IDictionary entries)
        {
            return null;
        }

        foreach (var entry in entries.Values)
        {
            var collector = ValueOf(entry, "DataCollector");
            if (collector?.GetType().FullName == BlameType)
            {
                return collector;
            }
        }

        return null;
    }

    private static object? ValueOf(object? owner, string property) =>
        owner?.GetType().GetProperty(property, AnyMember)?.GetValue(owner);
}
