using System.Globalization;

namespace ParallelTestSdk.PackageTests;

public class RuntimeLogTests
{
    [Fact]
    public void A_filtered_run_keeps_the_times_of_what_it_did_not_finish()
    {
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Ordinary.Alpha|FullyQualifiedName~Ordinary.Beta.One")
            .Log(
                "Xunit2/Ordinary.Gamma:700",
                "Xunit2/Ordinary.Beta:800",
                "Xunit2/Deleted.Class:900",
                "Other/Ordinary.Alpha:600"
            );

        var log = Sample.Named("Xunit2").Run(scenario).ShouldPass().Log;

        Assert.Equal(
            [
                "Other/Ordinary.Alpha",
                "Xunit2/Deleted.Class",
                "Xunit2/Ordinary.Alpha",
                "Xunit2/Ordinary.Beta",
                "Xunit2/Ordinary.Gamma",
            ],
            log.Select(entry => entry.Key)
        );
        Assert.Equal(
            [600, 900, 800, 700],
            log.Where(entry => entry.Key != "Xunit2/Ordinary.Alpha").Select(entry => entry.Value)
        );
    }

    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit4")]
    public void A_slow_teardown_counts_for_its_class(string stack)
    {
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Fixtures.First|FullyQualifiedName~Ordinary.")
            .Script("teardown:Fixtures.First=take:1000");

        var seconds = Sample.Named(stack).Run(scenario).ShouldPass().Log.ToDictionary()[$"{stack}/Fixtures.First"];

        Assert.True(seconds >= 0.7, $"A teardown of one second was logged as {seconds} s.");
    }

    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void The_child_in_which_xUnit_v3_runs_tests_is_measured()
    {
        var sample = Sample.Copy("Xunit3");

        sample
            .Run(
                Scenario
                    .Workers(1)
                    .Filter("FullyQualifiedName~Ordinary.Alpha")
                    .Script("Ordinary.Alpha.Two=hold:500,compute:3000")
            )
            .ShouldPass();

        // The profile's line is: class, name, seconds, fixture's seconds, CPU seconds, peak bytes, and more.
        var profile = File.ReadAllLines(
            Path.Combine(sample.Folder, "obj", "ParallelTestSdk", $"{Sdk.Framework}.profile")
        );
        var fields = profile
            .Single(line => line.StartsWith("class\tOrdinary.Alpha\t", StringComparison.Ordinal))
            .Split('\t');
        Assert.InRange(double.Parse(fields[5], CultureInfo.InvariantCulture), 500e6, 2000e6);

        // Asked for another process's CPU time, Wine gives the caller's.
        if (!Sdk.IsUnderWine)
        {
            Assert.InRange(double.Parse(fields[4], CultureInfo.InvariantCulture), 2, 30);
        }
    }

    [Fact]
    public void A_damaged_log_costs_a_warning_with_file_and_line_but_not_the_run()
    {
        var scenario = Scenario
            .Ordinary(2)
            .GroupBy("Runtime")
            .Log(
                "Other/Kept.Class:7",
                "<<<<<<< HEAD",
                "Xunit2/Ordinary.Alpha:NaN",
                "Xunit2/Ordinary.Beta:-3",
                "Xunit2/Ordinary.Ga"
            );

        var run = Sample.Named("Xunit2").Run(scenario).ShouldPass().ShouldBeSharded();

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Matches(@"runtime\.log\W+(line )?2\b.*\[PTS101\]", run.Output);
        Assert.Equal(
            ["Other/Kept.Class", .. Stacks.OrdinaryClasses.Select(name => $"Xunit2/{name}")],
            run.Log.Select(entry => entry.Key)
        );
    }

    [Fact]
    public void Two_projects_of_a_solution_share_one_log_and_are_named_in_their_lines()
    {
        Sample[] pair = [Sample.Named("MSTest4"), Sample.Named("Xunit2")];
        var solution = Path.Combine(
            pair.Select(sample => Path.GetDirectoryName(sample.Folder)!).Distinct().Single(),
            "Pair.sln"
        );

        using var started = StartedRun.OfProject(solution, Scenario.Ordinary(2));
        var run = started.Wait().ShouldPass();

        Assert.Equal(2 * Stacks.OrdinaryTests.Length, run.Tests.Count);
        Assert.Equal(
            pair.SelectMany(sample => Stacks.OrdinaryClasses.Select(name => $"{sample.Name}/{name}")),
            run.Log.Select(entry => entry.Key)
        );
        Assert.DoesNotMatch("(?m)^ParallelTestSdk: ", run.Output);
        Assert.Matches(
            @"\n\[MSTest4\] ParallelTestSdk: .* balance\n(\[Xunit2\] ParallelTestSdk: .*\n)+\s*\z",
            run.Output
        );
    }
}
