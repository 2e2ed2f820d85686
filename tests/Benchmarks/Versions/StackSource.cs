namespace ParallelTestSdk.Benchmarks.Versions;

/// <summary>Generates a stack's project: three small classes, whose tests record that they ran.</summary>
internal static class StackSource
{
    /// <summary>The folder in which each process that runs tests lists them.</summary>
    public const string RecordsVariable = "STACK_RECORDS";

    /// <summary>If it is 1, a test and a row fail the first time, and a test always kills its process.</summary>
    public const string FaultsVariable = "STACK_FAULTS";

    public const string FlakyRow = "First.Rows(2)";
    public const string FlakyTest = "Second.Flaky";
    public const string CrashingTest = "Second.Crashes";

    public static string Project(VersionStack stack)
    {
        var references = stack.Family.Packages.Zip(stack.Versions, (name, version) =>
            $"""<PackageReference Include="{name}" VersionOverride="[{version}]" />"""
        );
        return $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <OutputType>Exe</OutputType>
                <EnableMSTestRunner>{stack.Family.UnderMtp}</EnableMSTestRunner>
                <EnableNUnitRunner>{stack.Family.UnderMtp}</EnableNUnitRunner>
                <SatelliteResourceLanguages>en</SatelliteResourceLanguages>
                <RunAnalyzers>false</RunAnalyzers>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="ParallelTestSdk" />
                {string.Concat(references)}
              </ItemGroup>
            </Project>
            """;
    }

    public static string Code(Dialect dialect)
    {
        var rows = string.Concat(Enumerable.Range(1, 3).Select(row => string.Format(dialect.Row, row)));
        var explicitTest = dialect.Explicit is null
            ? ""
            : $"""{dialect.Explicit} public void OnRequest() => Probe.Ran("Third.OnRequest");""";
        return $$"""
            using System;
            using System.IO;
            using {{dialect.Namespace}};
            namespace Stack;
            {{dialect.Class}} public class First
            {
                {{dialect.Test}} {{dialect.Category}} public void Picked() => Probe.Ran("First.Picked");
                {{dialect.Rows}} {{rows}} public void Rows(int row) => Probe.Ran($"First.Rows({row})");
            }
            {{dialect.Class}} public class Second
            {
                {{dialect.Test}} public void Flaky() => Probe.Ran("Second.Flaky");
                {{dialect.Test}} public void Crashes() => Probe.Ran("Second.Crashes");
                {{dialect.Test}} {{dialect.Category}} public void Picked() => Probe.Ran("Second.Picked");
            }
            {{dialect.Class}} public class Third
            {
                {{dialect.Test}} public void Fails() { Probe.Ran("Third.Fails"); throw new Exception("It fails."); }
                {{dialect.Skipped}} public void Skipped() => Probe.Ran("Third.Skipped");
                {{explicitTest}}
            }
            static class Probe
            {
                public static void Ran(string test)
                {
                    var folder = Environment.GetEnvironmentVariable("{{RecordsVariable}}");
                    lock (typeof(Probe)) File.AppendAllText($"{folder}/{Environment.ProcessId}.txt", test + "\n");
                    if (Environment.GetEnvironmentVariable("{{FaultsVariable}}") != "1") return;
                    if (test == "{{CrashingTest}}") System.Diagnostics.Process.GetCurrentProcess().Kill();
                    var marker = $"{folder}/{test}.failed";
                    if (test is not ("{{FlakyTest}}" or "{{FlakyRow}}") || File.Exists(marker)) return;
                    File.WriteAllText(marker, "");
                    throw new Exception("It fails the first time.");
                }
            }
            """;
    }
}
