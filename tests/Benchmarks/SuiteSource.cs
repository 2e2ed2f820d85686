using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;

namespace ParallelTestSdk.Benchmarks;

/// <summary>Generates a suite's project file and its C# code.</summary>
internal static class SuiteSource
{
    private static readonly Lazy<double> StepsPerSecond = new(MeasureStepsPerSecond);

    public static string Project(Suite suite)
    {
        string[] packages = suite.Framework switch
        {
            Framework.NUnit => ["NUnit", "NUnit3TestAdapter"],
            Framework.Xunit => ["xunit", "xunit.runner.visualstudio"],
            Framework.Xunit3 when suite.UnderMtp => ["xunit.v3"],
            Framework.Xunit3 => ["xunit.v3.mtp-off", "xunit.runner.visualstudio"],
            _ => ["MSTest.TestFramework", "MSTest.TestAdapter"],
        };

        string[] allPackages = [.. packages, "Microsoft.NET.Test.Sdk", "ParallelTestSdk"];
        var references = string.Concat(allPackages.Select(name => $"<PackageReference Include=\"{name}\" />"));
        if (suite.HasLibrary)
        {
            references += "<ProjectReference Include=\"../Parts/Parts.csproj\" />";
        }

        // The test host blocks threads of the pool. Without more of them, xUnit would mostly use only one of two CPUs.
        var needsMoreThreads = suite is { Framework: Framework.Xunit, IsCpuBound: true };
        var minThreads = needsMoreThreads ? $"{4 * Environment.ProcessorCount}" : "";
        return $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <OutputType>Exe</OutputType>
                <EnableMSTestRunner>{suite.UnderMtp}</EnableMSTestRunner>
                <ThreadPoolMinThreads>{minThreads}</ThreadPoolMinThreads>
                <Optimize>true</Optimize>
                <RunAnalyzers>false</RunAnalyzers>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                {references}
              </ItemGroup>
            </Project>
            """;
    }

    public static string Code(Suite suite)
    {
        var (frameworkNamespace, classAttribute, testAttribute) = suite.Framework switch
        {
            Framework.NUnit => ("NUnit.Framework", "", "[Test]"),
            Framework.MSTest => ("Microsoft.VisualStudio.TestTools.UnitTesting", "[TestClass]", "[TestMethod]"),
            _ => ("Xunit", "", "[Fact]"),
        };
        var assemblyAttribute = suite.IsSerial
            ? "[assembly: CollectionBehavior(DisableTestParallelization = true)]"
            : "";
        var code = new StringBuilder(
            $$"""
            using System;
            using {{frameworkNamespace}};
            {{assemblyAttribute}}
            namespace Bench;
            static class Work
            {
                public static ulong Sink;
                public static void Wait(string milliseconds)
                {
                    if (Environment.GetEnvironmentVariable("HOST_IDS") is { } folder) System.IO.File.WriteAllText($"{folder}/{Environment.ProcessId}", "");
                    System.Threading.Thread.Sleep(int.Parse(milliseconds));
                }
                [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
                public static void Compute(long steps) { ulong x = 1; while (steps-- > 0) x = (x ^ (x >> 7)) * 6364136223846793005; Sink = x; }
            }

            """
        );
        foreach (var (classIndex, suiteClass) in suite.Classes.Index())
        {
            code.Append(ClassHead(Suite.ClassName(classIndex), classAttribute, suiteClass, suite));
            foreach (var (testIndex, seconds) in suiteClass.TestSeconds.Index())
            {
                var body = StatementThatTakes(seconds, suite);
                if (suite.HasLibrary)
                {
                    body += $" if (Parts.{Suite.ClassName(classIndex)}.Twice(2) != 4) throw new Exception();";
                }

                code.Append($"{testAttribute} public void T{testIndex}() {{ {body} }}\n");
            }

            code.Append("}\n");
        }

        return code.ToString();
    }

    /// <summary>A class up to its first test, with its fixture in the way of xUnit or of NUnit.</summary>
    private static string ClassHead(string name, string attribute, SuiteClass suiteClass, Suite suite)
    {
        var collection = suiteClass.IsInCollection ? "[Collection(\"slow\")]" : "";
        var declaration = $"{attribute} {collection} public class {name}";
        if (suiteClass.FixtureSeconds == 0)
        {
            return $"{declaration} {{\n";
        }

        var setUp = StatementThatTakes(suiteClass.FixtureSeconds, suite);
        if (suite.Framework == Framework.NUnit)
        {
            return $"{declaration} {{\n[OneTimeSetUp] public void SetUp() {{ {setUp} }}\n";
        }

        return $"public class {name}Fixture {{ public {name}Fixture() {{ {setUp} }} }}\n"
            + $"{declaration} : IClassFixture<{name}Fixture> {{\n";
    }

    private static string StatementThatTakes(double seconds, Suite suite)
    {
        if (seconds == 0)
        {
            return "";
        }

        if (suite.IsCpuBound)
        {
            var steps = (long)(seconds * StepsPerSecond.Value);
            return $"Work.Compute({steps});";
        }

        // As text, the time cannot be read from the assembly, just as that of a real test cannot.
        var milliseconds = (int)Math.Round(seconds * 1000);
        return $"Work.Wait(\"{milliseconds}\");";
    }

    /// <summary>Times the same loop as the generated <c>Work.Compute</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double MeasureStepsPerSecond()
    {
        const long Steps = 500_000_000;
        var clock = Stopwatch.StartNew();
        var x = 1UL;
        for (var left = Steps; left > 0; left--)
        {
            x = (x ^ (x >> 7)) * 6364136223846793005;
        }

        // Using x keeps the compiler from removing the loop.
        return (Steps + (long)(x & 1)) / clock.Elapsed.TotalSeconds;
    }
}
