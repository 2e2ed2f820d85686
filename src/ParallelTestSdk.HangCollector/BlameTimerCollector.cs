using System.Collections;
using System.Reflection;
using System.Xml;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollection;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Host;

namespace ParallelTestSdk.HangCollector;

/// <summary>
/// Restarts the timer of <c>--blame-hang</c> when the coordinator signals. The only messages that do so are a test's
/// start and end, and a made-up test would reach every collector and Blame's sequence file. So this runs beside Blame,
/// and calls a private method that Blame has had for as long as it has had the timer.
/// </summary>
[DataCollectorFriendlyName("ParallelTestSdk")]
[DataCollectorTypeUri("datacollector://ParallelTestSdk/BlameTimer/v1")]
public sealed class BlameTimerCollector : DataCollector
{
    private const BindingFlags AnyMember =
        BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    private const string ManagerType =
        "Microsoft.VisualStudio.TestPlatform.Common.DataCollector.DataCollectionManager, "
        + "Microsoft.VisualStudio.TestPlatform.Common";

    public override void Initialize(
        XmlElement configurationElement,
        DataCollectionEvents events,
        DataCollectionSink dataSink,
        DataCollectionLogger logger,
        DataCollectionEnvironmentContext environmentContext
    )
    {
        var folder = new RunFolder(Uri.UnescapeDataString(configurationElement["Run"]!.InnerText));

        // By then VSTest has created all its collectors, and has not yet started a host.
        events.SessionStart += (_, session) =>
        {
            try
            {
                FollowRun(folder);
            }
            catch (MissingMemberException error)
            {
                logger.LogWarning(
                    session.Context,
                    $"This SDK's VSTest has no {error.Message}, so --blame-hang counts hooks and waits too; "
                        + "update ParallelTestSdk"
                );
            }
        };
    }

    private static void FollowRun(RunFolder folder)
    {
        // The user's run settings may name Blame and turn it off.
        if (FindBlame() is not { } blame)
        {
            return;
        }

        var restart = blame.GetType().GetMethod("ResetInactivityTimer", AnyMember, Type.EmptyTypes)
            ?? throw new MissingMemberException("BlameCollector.ResetInactivityTimer");
        ActivityWatch.Start(folder, restartTimer: () =>
        {
            restart.Invoke(blame, parameters: null);
            return true;
        });
    }

    private static object? FindBlame()
    {
        var managerType = Type.GetType(ManagerType) ?? throw new MissingMemberException("DataCollectionManager");
        var manager = ValueOf(managerType, "Instance", owner: null);
        var entries = (IDictionary)ValueOf(managerType, "RunDataCollectors", manager);
        foreach (var entry in entries.Values)
        {
            var collector = ValueOf(entry.GetType(), "DataCollector", entry);
            if (collector.GetType().GetCustomAttribute<DataCollectorFriendlyNameAttribute>()?.FriendlyName == "Blame")
            {
                return collector;
            }
        }

        return null;
    }

    private static object ValueOf(Type type, string property, object? owner) =>
        type.GetProperty(property, AnyMember)?.GetValue(owner)
        ?? throw new MissingMemberException($"{type.Name}.{property}");
}
