use patch_core::Partial;

/// As much of diesel as the generated code names.
mod diesel {
    pub mod dsl {
        pub type Eq<Column, Value> = (Column, Value);
    }

    pub trait ExpressionMethods: Sized {
        fn eq<Value>(self, value: Value) -> (Self, Value) {
            (self, value)
        }
    }

    impl<Column> ExpressionMethods for Column {}
}

#[allow(non_camel_case_types)]
mod seats {
    pub struct id;
    pub struct hall;
    pub struct number;
}

#[derive(Partial)]
#[partial(diesel)]
#[diesel(table_name = seats, primary_key(hall, number))]
struct Declared {
    id: i32,
    #[partial(immutable)]
    hall: i32,
    #[diesel(column_name = number)]
    seat: i32,
}

#[derive(Partial)]
#[partial(diesel)]
#[diesel(table_name = seats)]
struct ByDefault {
    id: i32,
    hall: i32,
}

#[derive(Partial)]
#[partial(diesel)]
#[diesel(table_name = seats)]
struct Accepted {
    #[allow(deprecated)]
    id: i32,
}

fn main() {}
