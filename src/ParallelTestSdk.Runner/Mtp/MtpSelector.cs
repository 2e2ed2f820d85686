using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Tells a host which tests to run, and finds the tests that its results name.</summary>
/// <param name="userFilter">MSTest's or NUnit's, for a host that gets the user's request as it stands.</param>
/// <param name="nunit">
/// NUnit's tests are selected by a run setting, as under VSTest. A list of ids would run explicit tests and lose
/// generated rows.
/// </param>
internal sealed class MtpSelector(
    MtpFramework framework,
    Inventory inventory,
    string? userFilter,
    Selector nunit,
    ClassNames classNames
)
{
    private const string NUnitAdapter = "nunit";

    private readonly Dictionary<string, TestEntry> byUid = inventory.Tests.ToDictionary(test => test.Key);

    /// <summary>The framework publishes a test's start on the thread that then runs it.</summary>
    public bool ReportsOnTestThread => framework is MtpFramework.MSTest or MtpFramework.TUnit;

    public IdentifyTest IdentifyInJournal => MtpNames.InJournal(nunit.Identify, classNames);

    public (MtpJob Job, Share Share) Select(Batch batch)
    {
        var (job, share) = SelectTests(batch);
        return (job, batch.Serial ? nunit.MakeSerial(share) : share);
    }

    /// <inheritdoc cref="Selector.Recall"/>
    public SuiteRecall? Recall(RunConfig config, SuiteFacts facts, Func<string, string?> setting) =>
        framework == MtpFramework.MSTest
            ? SuiteRecall.ForMSTest(config, facts, setting, test => test.Key)
            : nunit.Recall(config, facts, setting);

    public TestEntry Identify(string uid, string name, string typeName, string method)
    {
        var isNUnit = framework == MtpFramework.NUnit;
        if (!byUid.TryGetValue(uid, out var listed))
        {
            return isNUnit
                ? nunit.Identify(NUnitAdapter, id: uid, fullName: uid, name)
                : MtpNames.Identify(classNames, uid, name, typeName, method);
        }

        if (isNUnit || listed.Name == name)
        {
            return listed;
        }

        // A row that discovery did not list on its own.
        return new TestEntry(uid, listed.Class, listed.Method, name) { Traits = listed.Traits };
    }

    private (MtpJob Job, Share Share) SelectTests(Batch batch)
    {
        if (batch.IsWholeRequest)
        {
            return (new MtpJob(), new Share(userFilter, Settings: []));
        }

        if (framework == MtpFramework.NUnit)
        {
            return (new MtpJob(), nunit.Select(batch.Tests));
        }

        // Discovery has applied MSTest's filter, and ids alone are a hash look-up.
        var job = new MtpJob
        {
            Uids = [.. batch.Tests.Select(test => test.Key)],
            WholeMethods = framework == MtpFramework.Xunit ? WholeMethods(batch.Tests) : [],
        };
        return (job, Share.Unfiltered);
    }

    /// <summary>The methods that have all their rows among these tests.</summary>
    private List<string> WholeMethods(IReadOnlyList<TestEntry> tests)
    {
        var wanted = tests.Select(test => test.Key).ToHashSet();
        var otherTests = inventory.Tests.Where(test => !wanted.Contains(test.Key));
        var withRowsElsewhere = otherTests.Select(test => test.Method).ToHashSet();
        return [.. tests.Select(test => test.Method).Distinct().Where(method => !withRowsElsewhere.Contains(method))];
    }
}
