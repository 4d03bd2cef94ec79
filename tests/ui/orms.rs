use patch_core::Partial;

#[derive(Partial)]
#[partial(diesel)]
struct Unstored {
    #[diesel(skip_update)]
    created: u8,
    #[diesel(select_expression = 1)]
    computed: u8,
    #[diesel(embed)]
    whole: u8,
    #[diesel(column_name = "two words")]
    spaced: u8,
}

#[derive(Partial)]
#[partial(sea_orm)]
struct Model {
    #[sea_orm(ignore)]
    cache: u8,
}

#[derive(Partial)]
#[partial(sea_orm)]
#[sea_orm(active_model = 1)]
struct Request {
    title: String,
}

fn main() {
    let _ = patch_core::diesel::from_patch(UnstoredPatch::default());
    let _ = patch_core::sea_orm::from_patch(ModelPatch::default());
}
