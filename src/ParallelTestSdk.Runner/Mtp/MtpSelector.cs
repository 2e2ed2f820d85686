using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Tells a host its share, and finds the tests that its results name.</summary>
/// <param name="userFilter">MSTest's or NUnit's, for a host that gets the user's request as it stands.</param>
/// <param name="nunit">NUnit's share is a run setting, as under VSTest: a list of ids would run explicit tests and lose generated rows.</param>
internal sealed class MtpSelector(MtpFramework framework, Inventory inventory, string? userFilter, Selector nunit)
{
    private const string NUnitAdapter = "nunit";

    private readonly Dictionary<string, TestEntry> byUid = inventory.Tests.ToDictionary(test => test.Key);

    /// <summary>The framework publishes a test's start on the thread that then runs it.</summary>
    public bool ReportsInStep => framework is MtpFramework.MSTest or MtpFramework.TUnit;

    public IdentifyTest InJournal => MtpNames.InJournal(nunit.Identify);

    public (MtpJob Job, Share Settings) Select(Batch batch)
    {
        (string, string)[] serial = batch.Serial
            ? [("RunConfiguration/DisableParallelization", "true"), .. nunit.SerialSettings]
            : [];
        if (batch.IsWholeRequest || framework == MtpFramework.NUnit)
        {
            var share = batch.IsWholeRequest ? new(userFilter, []) : nunit.Select(batch.Tests);
            return (new(), share with { Settings = [.. share.Settings, .. serial] });
        }

        // Discovery has applied MSTest's filter, and ids alone are a hash look-up.
        var job = new MtpJob
        {
            Uids = [.. batch.Tests.Select(test => test.Key)],
            Methods = framework == MtpFramework.Xunit ? WholeMethods(batch.Tests) : [],
        };
        return (job, new(null, serial));
    }

    public TestEntry Identify(string uid, string name, string typeName, string method) =>
        byUid.TryGetValue(uid, out var known)
            ? known.Name == name || framework == MtpFramework.NUnit
                ? known
                : new(uid, known.Class, known.Method, name) { Traits = known.Traits }
            : framework == MtpFramework.NUnit
                ? nunit.Identify(NUnitAdapter, uid, uid, name)
                : MtpNames.Identify(uid, name, typeName, method);

    private List<string> WholeMethods(IReadOnlyList<TestEntry> tests)
    {
        var wanted = tests.Select(test => test.Key).ToHashSet();
        var partial = inventory.Tests.Where(test => !wanted.Contains(test.Key)).Select(test => test.Method).ToHashSet();
        return [.. tests.Select(test => test.Method).Distinct().Where(method => !partial.Contains(method))];
    }
}
