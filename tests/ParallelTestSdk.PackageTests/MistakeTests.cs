namespace ParallelTestSdk.PackageTests;

/// <summary>What a run makes of the files and items that users edit by hand or in a spreadsheet.</summary>
public class MistakeTests
{
    [Fact]
    public void A_doubtful_time_and_a_mistyped_group_are_told_and_a_count_may_have_an_exponent()
    {
        var scenario = Scenario
            .Workers(2)
            .Option("ParallelInclude", "include.txt")
            .File("include.txt", "Ordinary.Alpha\nOrdinary.Beta\n")
            .Log("Xunit2/Ordinary.Alpha:1,200", "Xunit2/Ordinary.Beta:2.5")
            .Items("""<ParallelGroup Include="Db" Match="Ordinary.Alhpa" Together="true" />""")
            .Option("ParallelQuarantine", "list.csv")
            .File("list.csv", "test,passes\nOrdinary.Beta.One,3E+00\n")
            .Script("Ordinary.Beta.One=fail");

        Sample
            .Named("Xunit2")
            .Run(scenario)
            .ShouldPass()
            .ShouldSay("'1,200' is read as 1200 seconds")
            .ShouldSay("ParallelGroup 'Db' matches no test; the nearest name is 'Ordinary.Alpha'")
            .ShouldSay("1 quarantined test failed");
    }
}
