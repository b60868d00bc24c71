"""Who is in the file, and where and when were they interviewed?"""
