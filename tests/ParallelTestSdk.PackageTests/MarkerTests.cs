namespace ParallelTestSdk.PackageTests;

public class MarkerTests
{
    private static readonly Scenario Marked = Scenario
        .Workers(3)
        .GroupBy("Count")
        .Filter("FullyQualifiedName~Markers.|FullyQualifiedName~Ordinary.");

    [Theory]
    [InlineData("Xunit2")]
    [InlineData("Xunit3")]
    [InlineData("NUnit4")]
    [InlineData("MSTest4")]
    public void Markers_and_groups_hold_across_workers(string stack)
    {
        var scenario = Marked.Items(
            """
            <ParallelGroup Include="tagged" Trait="Tagged" Alone="true" />
            <ParallelGroup Include="ends" Match="*.Alpha;Ordinary.Z*" Together="true" />
            <ParallelGroup Include="licence" Match="*.Beta;*.Gamma;*.Delta" MaxAtOnce="1" />
            """
        );

        var run = Sample.Named(stack).Run(scenario).ShouldPass().ShouldBeSharded();

        int Hosts(params string[] classes) =>
            run.Tests.Where(test => classes.Contains(test.Class)).DistinctBy(test => test.ProcessId).Count();
        Assert.Equal(
            ["Markers.Lone.One", "Markers.Tagged.One"],
            run.Tests.TakeLast(2).Select(test => test.Name).Order()
        );
        Assert.Equal(2, run.Tests.Count(test => test.ProcessId == run.Tests[^1].ProcessId));
        Assert.Equal(1, Hosts("Ordinary.Alpha", "Ordinary.Zeta"));
        Assert.Equal(1, Hosts("Ordinary.Beta", "Ordinary.Gamma", "Ordinary.Delta"));
        Assert.Equal(
            stack.StartsWith("Xunit", StringComparison.Ordinal) ? 1 : 0,
            Hosts("Markers.Left", "Markers.Right")
        );
    }

    [Fact]
    public void ParallelIgnoreMarkers_lifts_them()
    {
        var scenario = Scenario.Workers(4).GroupBy("Count").Filter("FullyQualifiedName~Markers.").DryRun();

        Assert.Equal(
            ["Markers.Left Markers.Right", "Markers.Lone Markers.Tagged"],
            Sample.Named("Xunit2").Run(scenario).ShouldSay("1 class alone at the end").Plan()
        );
        Assert.Equal(4, Sample.Named("Xunit2").Run(scenario.Option("ParallelIgnoreMarkers", "true")).Plan().Count);
    }
}
