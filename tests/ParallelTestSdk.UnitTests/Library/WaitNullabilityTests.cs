using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using ParallelTestSdk.Analyzers;

namespace ParallelTestSdk.UnitTests.Library;

/// <summary>Compiles calls of <see cref="TestWait"/> as a user's project does, with the package's suppressor.</summary>
public class WaitNullabilityTests
{
    private static readonly MetadataReference[] References =
    [
        MetadataReference.CreateFromFile(typeof(object).Assembly.Location),
        MetadataReference.CreateFromFile(System.Reflection.Assembly.Load("System.Runtime").Location),
        MetadataReference.CreateFromFile(typeof(TestWait).Assembly.Location),
    ];

    [Theory]
    [InlineData("_ = TestWait.Until(() => text).Length + TestWait.Until(() => text, time).Length;")]
    [InlineData("_ = TestWait.Until(() => number).Value + TestWait.Until(() => number, time).Value;")]
    [InlineData("string one = await TestWait.UntilAsync(() => text), two = await TestWait.UntilAsync(Find);")]
    [InlineData("string one = await TestWait.UntilAsync(() => text, time);")]
    [InlineData("string one = await TestWait.UntilAsync(async () => await Find(), time);")]
    [InlineData("_ = (await TestWait.UntilAsync(() => number).ConfigureAwait(false)).Value;")]
    [InlineData("var id = await TestWait.UntilAsync(() => Task.FromResult(number), time); _ = (int)id;")]
    public async Task A_result_is_not_null(string code) => Assert.Empty(await Warnings(code));

    [Theory]
    [InlineData("await TestWait.UntilAsync(() => Download());")]
    [InlineData("await TestWait.UntilAsync(() => { return text is null ? Download() : Download(); }, time);")]
    [InlineData("await TestWait.UntilAsync(check: Download);")]
    [InlineData("await TestWait.UntilAsync<string?>(Find);")]
    [InlineData("Task<T> Wait<T>(Func<Task<T>> check) => TestWait.UntilAsync(check); await Wait(Find);")]
    [InlineData("Task<string?> task = TestWait.UntilAsync(Find);")]
    [InlineData("var task = TestWait.UntilAsync(Find); await Task.WhenAll(task, Find());")]
    [InlineData("int? id = await TestWait.UntilAsync(() => number); _ = id.HasValue;")]
    public async Task A_call_that_was_written_for_a_nullable_result_still_compiles(string code) =>
        Assert.Empty(await Warnings(code));

    [Theory]
    [InlineData("var id = await TestWait.UntilAsync(() => number); id = number; _ = id.Value;", "CS8629")]
    [InlineData("_ = (await Task.FromResult(number)).Value;", "CS8629")]
    [InlineData("Task<string> task = Find();", "CS8619")]
    [InlineData("await TestWait.UntilAsync(() => { Task<string> task = Find(); return task; });", "CS8619")]
    public async Task Other_warnings_stay(string code, string warning) => Assert.Equal([warning], await Warnings(code));

    private static async Task<List<string>> Warnings(string code)
    {
        var source = $$"""
            using System;
            using System.Threading.Tasks;
            using ParallelTestSdk;

            abstract class Caller
            {
                public abstract Task<string?> Find();
                public abstract Task<string> Download();

                public async Task Call(string? text, int? number, TimeProvider time)
                {
                    await Task.CompletedTask;
                    {{code}}
                }
            }
            """;
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            nullableContextOptions: NullableContextOptions.Enable
        );
        var compilation = CSharpCompilation.Create("Caller", [CSharpSyntaxTree.ParseText(source)], References, options);
        var diagnostics = await compilation.WithAnalyzers([new WaitSuppressor()]).GetAllDiagnosticsAsync();

        // The library is built for .NET 8, and these references are of a later runtime.
        const string OtherVersion = "CS1701";
        var shown = diagnostics.Where(found => !found.IsSuppressed && found.Severity >= DiagnosticSeverity.Warning);
        return [.. shown.Select(found => found.Id).Where(id => id != OtherVersion)];
    }
}
