namespace Web;

public static class Postcodes
{
    public static bool IsValid(string postcode) => postcode.Length == 5;
}
