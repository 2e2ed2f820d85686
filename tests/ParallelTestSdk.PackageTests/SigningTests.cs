using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.PackageTests;

[Trait(Compact.Category, Compact.Set)]
public class SigningTests
{
    /// <summary>SDK 8 warns of each unsigned reference. Later ones do not, so this reads them too.</summary>
    [Fact]
    public void A_signed_project_references_only_signed_assemblies_of_ours()
    {
        var sample = Sample.Named("Signed");

        var build = DotnetProcess.Succeed(sample.Folder, "build", "--no-restore", "--no-incremental");

        Assert.DoesNotContain("CS8002", build.Output, StringComparison.Ordinal);
        var ours = References(sample.Assembly)
            .Where(name => name.Name!.StartsWith("ParallelTestSdk", StringComparison.Ordinal));
        Assert.Equal(
            ["ParallelTestSdk.Library f3caca0cb516f6d1", "ParallelTestSdk.MtpHook f3caca0cb516f6d1"],
            ours.Select(Identity).Order()
        );
    }

    [Fact]
    public void A_handler_and_a_store_that_were_compiled_against_the_unsigned_release_still_work()
    {
        var sample = Sample.Named("Upgraded");
        var scenario = Scenario
            .Ordinary(1)
            .Script("Ordinary.Alpha.One=fail:retry-me@first:1", "Ordinary.Beta.One=fail")
            .Items("""<ParallelRetryHandler Include="DerivedHandler" />""")
            .Properties(
                """
                <ParallelQuarantineStore>Extensions.OneTest, Extensions</ParallelQuarantineStore>
                <ParallelQuarantine>Ordinary.Beta.One</ParallelQuarantine>
                """
            );

        sample.Run(scenario).ShouldPass().ShouldSay("1 flaky test").ShouldSay("1 quarantined test");

        var compiledAgainst = References(Path.Combine(Path.GetDirectoryName(sample.Assembly)!, "Extensions.dll"));
        Assert.Contains("ParallelTestSdk ", compiledAgainst.Select(Identity));
    }

    private static List<AssemblyName> References(string assembly)
    {
        using var file = new PEReader(File.OpenRead(assembly));
        var metadata = file.GetMetadataReader();
        return
        [
            .. metadata.AssemblyReferences.Select(reference =>
                metadata.GetAssemblyReference(reference).GetAssemblyName()
            ),
        ];
    }

    private static string Identity(AssemblyName name) =>
        $"{name.Name} {Convert.ToHexStringLower(name.GetPublicKeyToken() ?? [])}";
}
