using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.UnitTests.Running;

/// <summary>Runs of one project, whose class A is so long that a green run has advice on speed.</summary>
public sealed class SpeedAdviceTests : IDisposable
{
    private readonly TempFolder project = new();

    public void Dispose() => project.Dispose();

    [Fact]
    public async Task Speed_is_advised_on_neither_in_a_red_run_nor_beside_a_reminder_of_it()
    {
        var onlyA = $"ParallelInclude={project.Write("include", "A")}";

        Assert.True(await AdvisesOnSpeed(Outcome.Passed, onlyA));
        Assert.False(await AdvisesOnSpeed(Outcome.Failed));
        Assert.False(await AdvisesOnSpeed(Outcome.Passed, onlyA));
        Assert.True(await AdvisesOnSpeed(Outcome.Passed));
    }

    private async Task<bool> AdvisesOnSpeed(Outcome outcome, params string[] properties)
    {
        using var rig = new CoordinatorRig(["GroupBy=Count", .. properties]);
        rig.Config.StateFolder = project["obj"];
        rig.Platform.OnTest = (_, _) => outcome;
        rig.Platform.ExtraSeconds = test => test.Class == "A" ? 600 : 0;

        await rig.RunAsync();

        Assert.Empty(rig.Faults);
        return rig.Events<Noted>()
            .Exists(note => note.Text.StartsWith("one class bounds the run", StringComparison.Ordinal));
    }
}
