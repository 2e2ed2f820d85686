using System.Reflection;

namespace ParallelTestSdk.PackageTests.Upstream;

/// <summary>A later release of MTP or of a framework, which lacks something that the bridge uses.</summary>
public class NextReleaseTests
{
    private const string Platform = "Microsoft.Testing.Platform";

    /// <param name="adapter">Null for the platform.</param>
    [Theory]
    [InlineData("MtpXunit", null, "_totalRanTests")]
    [InlineData("MtpXunit", "xunit.v3.mtp-v2", "ParallelMode")]
    [InlineData("MtpXunitOld", "xunit.v3.mtp-v2", "ParallelizeTestCollections")]
    [InlineData("MtpTUnit", "TUnit.Engine", "NotInParallelConstraintKeys")]
    public void Each_member_that_is_reached_by_name_is_missed(string sample, string? adapter, string oneOfThem)
    {
        var folder = OutputOf(Sample.Named(sample));
        using var intact = new LoadedPackage(folder);
        var members = intact.Check(adapter).ToList();

        Assert.Contains(members, member => member.Name == oneOfThem);
        foreach (var member in members)
        {
            // The runtime refuses a whole type whose constructor has another name.
            var named = member is ConstructorInfo ? member.DeclaringType!.Name : member.Name;
            Assert.Contains(named, WhyPlainWithout(member, folder, adapter), StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Each_member_that_the_bridge_is_compiled_against_is_missed()
    {
        var folder = OutputOf(Sample.Named("MtpXunit"));
        using var intact = new LoadedPackage(folder);
        var members = intact.LinkedMembers();

        var reasons = members.Select(member => WhyPlainWithout(member, folder, adapter: null)).ToList();

        // Without some members the runtime refuses a whole type, and the reason names that.
        Assert.Contains(reasons, why =>
            why.Contains("no IExecuteRequestCompletionNotifier,", StringComparison.Ordinal)
        );
        Assert.Contains(reasons, why => why.Contains("no ExecuteRequestContext.Complete,", StringComparison.Ordinal));
    }

    [Fact]
    public void Without_a_member_of_a_constraint_TUnit_runs_plainly()
    {
        var sample = Sample.Copy("MtpTUnit");
        Hide(sample, "TUnit.Core", core => core.GetType("TUnit.Core.ParallelGroupConstraint")!.GetProperty("Group")!);

        var run = sample.Run(Scenario.Ordinary(2));

        ShouldBePlain(run, @"TUnit\.Core \d+\.\d+\.\d+ has no ParallelGroupConstraint\.Group,");
    }

    [Fact]
    public void Without_a_type_of_the_platform_a_tiny_suite_runs_plainly_and_a_shard_is_refused()
    {
        var sample = Sample.Copy("MtpMSTest");
        var defaults = Scenario.Ordinary(2).DefaultLog().Option("ParallelWorkers", "auto");

        // With these times in the log, the next run is offered one host.
        sample.Run(defaults.WithoutFilter().WithoutTrx()).ShouldPass();
        Hide(sample, Platform, mtp => mtp.GetTypes().Single(type => type.Name == "IExecuteRequestCompletionNotifier"));

        var tiny = sample.Run(defaults);
        var shard = sample.Run(Scenario.Ordinary(2).Option("ParallelShard", "1/2"));

        ShouldBePlain(tiny, @"Microsoft\.Testing\.Platform \d+\.\d+\.\d+ has no IExecuteRequestCompletionNotifier,");
        shard
            .Should(shard.ExitCode == 1, "be refused")
            .ShouldRunNoTest()
            .ShouldSay("IExecuteRequestCompletionNotifier");
    }

    private static string OutputOf(Sample sample) => Path.GetDirectoryName(sample.Assembly)!;

    private static string WhyPlainWithout(MemberInfo member, string folder, string? adapter)
    {
        using var bridge = new LoadedPackage(folder, HiddenMember.Of(member));
        var why = bridge.WhyPlain(adapter);

        Assert.True(why is not null, $"Nothing misses {member.DeclaringType}.{member.Name}.");
        Assert.Matches(@"^\S+ \d+\.\d+\.\d+ [^\n]+$", why);
        return why;
    }

    private static void Hide(Sample copy, string library, Func<Assembly, MemberInfo> find)
    {
        // The member is looked up in the original, since Windows locks a file that is loaded.
        using var intact = new LoadedPackage(OutputOf(Sample.Named(copy.Name)));
        HiddenMember.Of(find(intact.Library(library))).HideIn(OutputOf(copy));
    }

    private static void ShouldBePlain(Run run, string reasonPattern)
    {
        run.ShouldPass();
        Assert.Matches($"^running plainly: {reasonPattern}", Assert.Single(run.OurLines));
        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Equal(Stacks.OrdinaryTests.Length, run.Trx.Results.Count);
        Assert.Equal([null], run.Workers);
    }
}
