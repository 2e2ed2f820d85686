using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Host;

/// <summary>
/// Lists an NUnit assembly's tree of tests with the user's own NUnit, through reflection. The adapter's discovery is
/// not enough: it says neither which fixture a test is in nor which tests are explicit, and before 6.2 it ignores the
/// filter. The coordinator's <c>NUnitDiscovery</c> writes the request and reads the answer.
/// </summary>
internal sealed class NUnitExplorer(NUnitApi nunit, Func<object, bool> isSelected, BinaryWriter answer)
{
    /// <returns>The exit code for this process.</returns>
    public static int Run(string requestPath)
    {
        try
        {
            var partialPath = requestPath + ".part";
            using var request = new BinaryReader(File.OpenRead(requestPath));
            var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
            using (var answer = new BinaryWriter(File.Create(partialPath), encoding))
            {
                Explore(new NUnitExplorerRequest(request), answer);
            }

            // The answer gets its final name only when it is complete. The exit code could not prove that, because the
            // user's code may exit with 0.
            HeldFile.Retry(() => File.Move(partialPath, requestPath + ".answer"));
            return 0;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error.GetBaseException().Message);
            return 1;
        }
    }

    /// <summary>The answer starts with what NUnit or its adapter lacks, and goes on only if that is empty.</summary>
    private static void Explore(NUnitExplorerRequest request, BinaryWriter answer)
    {
        var framework = Assembly.Load("nunit.framework");
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write($"listing the tests of {request.TestAssemblyPath} with {framework.FullName}");
        }

        NUnitApi nunit;
        string filterXml;
        try
        {
            nunit = new NUnitApi(framework);
            filterXml = SelectionAsXml(request);
        }
        catch (MissingApiException error)
        {
            answer.Write(error.Message);
            return;
        }

        answer.Write("");
        answer.Write(framework.GetName().Version!.ToString());
        answer.Write(filterXml);
        var isSelected = filterXml.Length > 0 ? nunit.CreateFilter(filterXml) : _ => true;
        Directory.SetCurrentDirectory(Directory.CreateDirectory(request.WorkDirectory).FullName);
        var tests = AssemblyLoadContext.Default.LoadFromAssemblyPath(request.TestAssemblyPath);
        new NUnitExplorer(nunit, isSelected, answer).WriteTest(nunit.LoadTests(tests, request));
    }

    /// <summary>
    /// Translates the user's selection with the adapter's own parser or its engine's, so that it means exactly what it
    /// would mean to them.
    /// </summary>
    /// <returns>An NUnit filter as XML, or an empty string if there is no selection.</returns>
    private static string SelectionAsXml(NUnitExplorerRequest request)
    {
        if (request.Filter.Length > 0)
        {
            return NUnitApi.FilterAsXml(Assembly.LoadFrom(request.AdapterPath), request.Filter);
        }

        if (request.Where.Length > 0)
        {
            var enginePath = Path.Combine(Path.GetDirectoryName(request.AdapterPath)!, "nunit.engine.dll");
            return NUnitApi.WhereAsXml(Assembly.LoadFrom(enginePath), request.Where);
        }

        return "";
    }

    /// <summary>Writes a suite and all that is in it, or a single test and whether it is selected.</summary>
    private void WriteTest(object test)
    {
        var isSuite = nunit.IsSuite(test);
        answer.Write(isSuite);
        foreach (var text in nunit.TextsOf(test))
        {
            answer.Write(text);
        }

        WriteProperties(test);
        if (!isSuite)
        {
            answer.Write(isSelected(test));
            return;
        }

        var children = nunit.ChildrenOf(test);
        answer.Write(children.Count);
        foreach (var child in children)
        {
            WriteTest(child);
        }
    }

    /// <summary>Writes pairs of a key and a value, and then an empty key that ends the list.</summary>
    private void WriteProperties(object test)
    {
        foreach (string key in nunit.PropertyNamesOf(test))
        {
            // An empty key would end the list early, and keys that start with an underscore are internal to NUnit.
            if (key.Length == 0 || key[0] == '_')
            {
                continue;
            }

            foreach (var value in nunit.PropertyValuesOf(test, key))
            {
                answer.Write(key);
                answer.Write(value?.ToString() ?? "");
            }
        }

        answer.Write("");
    }
}
